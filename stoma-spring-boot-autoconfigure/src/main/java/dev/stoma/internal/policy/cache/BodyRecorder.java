package dev.stoma.internal.policy.cache;

import java.io.ByteArrayOutputStream;
import java.util.concurrent.CancellationException;
import java.util.function.Function;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.buffer.Unpooled;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * Streams a body to the client while keeping a copy. It reads at the upstream's pace, so
 * that a slow or absent client holds up nobody who waits for the copy. Once the body
 * proves too large, it reads at the client's pace.
 */
final class BodyRecorder extends BaseSubscriber<byte[]> {

	private final Sinks.Many<byte[]> relay = Sinks.many().unicast().onBackpressureBuffer();

	private final Sinks.Empty<Void> ended = Sinks.empty();

	private final GatewayResponse source;

	private final long length;

	private final long limit;

	private final BufferBudget.Account account;

	private final Function<byte[], Mono<Boolean>> store;

	private final Runnable onAbandoned;

	private Context context = Context.empty();

	/** Null once the body will not be stored. */
	private @Nullable ByteArrayOutputStream copy = new ByteArrayOutputStream();

	/**
	 * Held back until the body is stored, so that a client who has it all finds it there.
	 */
	private byte @Nullable [] lastPiece;

	private int unsent;

	private boolean paused;

	private boolean clientGone;

	/** Whether a piece came after the client had gone. */
	private volatile boolean undelivered;

	private boolean terminated;

	BodyRecorder(GatewayResponse source, long limit, BufferBudget.Account account,
			Function<byte[], Mono<Boolean>> store, Runnable onAbandoned) {
		this.source = source;
		this.length = source.body().length();
		this.limit = limit;
		this.account = account;
		this.store = store;
		this.onAbandoned = onAbandoned;
	}

	/** Starts reading, and returns a response that the client may drop without harm. */
	GatewayResponse start(ContextView context) {
		this.context = Context.of(context);
		MessageParts from = MessageParts.of(this.source);
		GatewayResponse response = GatewayResponse.of(this.source.status()).origin(this.source.origin());
		MessageParts to = MessageParts.of(response);
		to.headers(from.headers().copy());
		to.trailers(from.trailers());
		to.source(Payload.of(this.relay.asFlux().doOnNext((piece) -> sent()).map(Unpooled::wrappedBuffer), this.length,
				this::clientLeft, from.payload().account()));
		this.source.onEnd((signal) -> {
			cancel();
			hookOnError(new CancellationException("The upstream's response was released"));
		});
		this.source.body().stream().subscribe(this);
		return response;
	}

	/**
	 * Completes once the upstream's body has ended, and has been stored if it could be.
	 */
	Mono<Void> ended() {
		return this.ended.asMono();
	}

	@Override
	public Context currentContext() {
		return this.context;
	}

	@Override
	protected void hookOnSubscribe(Subscription subscription) {
		request(1);
	}

	@Override
	protected void hookOnNext(byte[] piece) {
		boolean recording;
		boolean deliver;
		synchronized (this) {
			recording = keep(piece);
			deliver = !this.clientGone && piece != this.lastPiece && piece.length > 0;
			this.undelivered |= this.clientGone;
			this.unsent += deliver ? 1 : 0;
			this.paused = !recording;
		}
		if (deliver) {
			this.relay.tryEmitNext(piece);
		}
		if (recording) {
			request(1);
		}
		else {
			this.onAbandoned.run();
			followClient();
		}
	}

	private boolean keep(byte[] piece) {
		ByteArrayOutputStream kept = this.copy;
		if (kept == null || (long) kept.size() + piece.length > this.limit || !charge(piece.length)) {
			this.copy = null;
			this.account.close();
			return false;
		}
		kept.writeBytes(piece);
		if (kept.size() == this.length && this.lastPiece == null) {
			this.lastPiece = piece;
		}
		return true;
	}

	private boolean charge(int bytes) {
		try {
			this.account.charge(bytes);
			return true;
		}
		catch (BodyFault ex) {
			return false;
		}
	}

	private void sent() {
		synchronized (this) {
			this.unsent--;
		}
		followClient();
	}

	private void clientLeft() {
		synchronized (this) {
			this.clientGone = true;
		}
		followClient();
	}

	/** With nothing to record, reads on only when the client has all that came before. */
	private void followClient() {
		boolean stop;
		boolean resume;
		synchronized (this) {
			stop = this.copy == null && this.clientGone && !this.terminated;
			resume = this.paused && this.unsent == 0;
			this.paused &= !resume;
		}
		if (stop) {
			this.source.discard();
		}
		else if (resume) {
			request(1);
		}
	}

	@Override
	protected void hookOnComplete() {
		ByteArrayOutputStream body;
		synchronized (this) {
			if (this.terminated) {
				return;
			}
			this.terminated = true;
			body = this.copy;
			this.copy = null;
		}
		MessageParts.of(this.source).end(SignalType.ON_COMPLETE);
		boolean whole = body != null && (this.length < 0 || body.size() == this.length);
		Mono.defer(() -> (whole && body != null) ? this.store.apply(body.toByteArray()) : Mono.just(false))
			.doFinally((signal) -> {
				if (this.undelivered) {
					this.relay.tryEmitError(new CancellationException("The response was released"));
				}
				if (this.lastPiece != null) {
					this.relay.tryEmitNext(this.lastPiece);
				}
				this.relay.tryEmitComplete();
				finish();
			})
			.subscribe();
	}

	@Override
	protected void hookOnError(Throwable error) {
		synchronized (this) {
			if (this.terminated) {
				return;
			}
			this.terminated = true;
			this.copy = null;
		}
		MessageParts.of(this.source).end(SignalType.ON_ERROR);
		this.relay.tryEmitError(error);
		finish();
	}

	private void finish() {
		this.account.close();
		this.ended.tryEmitEmpty();
	}

}
