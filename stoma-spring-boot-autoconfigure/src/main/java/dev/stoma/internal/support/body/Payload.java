package dev.stoma.internal.support.body;

import java.util.Arrays;
import java.util.function.Supplier;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The bytes of a body: a stream that can be taken once, until something buffers it. Forks
 * of a request share one payload, and so one buffer and one parse.
 */
public final class Payload {

	public static final long UNKNOWN_LENGTH = -1;

	/** The largest write, so that a slow reader cannot pin much direct memory. */
	public static final int PIECE = 64 * 1024;

	private static final BufferBudget.Account UNMETERED = BufferBudget.UNLIMITED.open();

	private static final Runnable NOTHING = () -> {
	};

	public static final Payload EMPTY = of(new byte[0]);

	private Flux<ByteBuf> stream;

	private final long length;

	private final Runnable release;

	private final BufferBudget.Account account;

	private volatile byte @Nullable [] bytes;

	private @Nullable ReadAheadBuffer readAhead;

	private boolean taken;

	private @Nullable RewindableStream rewindable;

	private volatile @Nullable Derived derived;

	private Payload(Flux<ByteBuf> stream, long length, Runnable release, BufferBudget.Account account) {
		this.stream = stream;
		this.length = length;
		this.release = release;
		this.account = account;
	}

	public static Payload of(byte[] bytes) {
		return of(bytes, UNMETERED);
	}

	public static Payload of(byte[] bytes, BufferBudget.Account account) {
		Payload payload = new Payload(Flux.empty(), bytes.length, NOTHING, account);
		payload.bytes = bytes;
		return payload;
	}

	/**
	 * A payload over a stream whose subscriber owns each buffer.
	 * @param release frees whatever the stream still holds; may be called after it ended
	 */
	public static Payload of(Flux<ByteBuf> stream, long length, Runnable release, BufferBudget.Account account) {
		return new Payload(stream, length, release, account);
	}

	/** A payload that takes this one's place and charges the same account. */
	public Payload succeededBy(Publisher<byte[]> chunks, long length) {
		return new Payload(Flux.from(chunks).map(Unpooled::wrappedBuffer), length, this::release, this.account);
	}

	public BufferBudget.Account account() {
		return this.account;
	}

	public long length() {
		byte[] whole = this.bytes;
		return (whole != null) ? whole.length : this.length;
	}

	/** The whole body, if it is in memory. Callers must not change the array. */
	public byte @Nullable [] bytes() {
		return this.bytes;
	}

	/** Whether {@link #take()} would still give the whole body. */
	public synchronized boolean isAvailable() {
		return this.bytes != null || !this.taken;
	}

	/** The body as buffers that the subscriber must release. */
	public Flux<ByteBuf> take() {
		return Flux.defer(() -> {
			byte[] whole = this.bytes;
			if (whole != null) {
				return Flux.range(0, (whole.length + PIECE - 1) / PIECE)
					.map((i) -> Unpooled.wrappedBuffer(whole, i * PIECE, Math.min(PIECE, whole.length - i * PIECE)));
			}
			synchronized (this) {
				if (this.taken) {
					return Flux.error(gone());
				}
				this.taken = true;
				return (this.readAhead != null) ? this.readAhead.drain() : this.stream;
			}
		});
	}

	/** Keeps a copy of the start as the stream is taken, for {@link #rewind()}. */
	public synchronized void mark() {
		if (this.bytes == null && !this.taken && this.rewindable == null) {
			this.rewindable = new RewindableStream((this.readAhead != null) ? this.readAhead.drain() : this.stream,
					this.account);
			this.stream = this.rewindable.read();
			this.readAhead = null;
		}
	}

	/** Drops the copy that {@link #mark()} keeps. */
	public synchronized void unmark() {
		if (this.rewindable != null && this.taken) {
			this.rewindable.forget();
		}
	}

	/**
	 * Makes the whole body available again, if that is possible. Call it before
	 * cancelling the stream that was taken, and read no more of that.
	 */
	public synchronized boolean rewind() {
		if (this.taken && this.readAhead == null && this.rewindable != null && this.rewindable.rewind()) {
			this.taken = false;
		}
		return isAvailable();
	}

	/** The body as heap copies, which nobody can leak. */
	public Flux<byte[]> chunks() {
		return take().map(Payload::copyAndRelease);
	}

	/**
	 * Reads until the body ends or passes the limit, and loses nothing either way.
	 * @return whether the whole body is now in memory and within the limit
	 */
	public Mono<Boolean> buffer(long limit) {
		return Mono.defer(() -> {
			if (length() > limit || this.bytes != null) {
				return Mono.just(length() <= limit);
			}
			return fill(limit).map((readAhead) -> this.bytes != null && length() <= limit);
		});
	}

	/** The first bytes of the body, which stays whole. */
	public Mono<byte[]> peek(int count) {
		return Mono.defer(() -> {
			byte[] whole = this.bytes;
			return (whole != null) ? Mono.just(Arrays.copyOf(whole, Math.min(count, whole.length)))
					: fill(count - 1L).map((readAhead) -> readAhead.head(count));
		});
	}

	private synchronized Mono<ReadAheadBuffer> fill(long limit) {
		if (this.taken) {
			return Mono.error(gone());
		}
		if (this.readAhead == null) {
			this.readAhead = new ReadAheadBuffer(this.stream, this.length, this.account, (whole) -> this.bytes = whole);
		}
		return this.readAhead.fill(limit);
	}

	/** Remembers the last value computed from the bytes, under a key that says how. */
	public Object derive(String key, Supplier<Object> compute) {
		Derived known = this.derived;
		if (known == null || !known.key().equals(key)) {
			known = new Derived(key, compute.get());
			if (this != EMPTY) {
				this.derived = known;
			}
		}
		return known.value();
	}

	/** Gives up whatever has not been read. A buffered body stays readable. */
	public void release() {
		if (this.bytes != null) {
			this.release.run();
			return;
		}
		ReadAheadBuffer reading;
		synchronized (this) {
			this.taken = true;
			reading = this.readAhead;
		}
		if (reading != null) {
			reading.abandon();
		}
		this.release.run();
	}

	public static byte[] copyAndRelease(ByteBuf buffer) {
		try {
			return ByteBufUtil.getBytes(buffer);
		}
		finally {
			buffer.release();
		}
	}

	private static IllegalStateException gone() {
		return new IllegalStateException(
				"The body has been streamed or discarded. To use it twice, call Body.buffer(limit) first");
	}

	private record Derived(String key, Object value) {
	}

}
