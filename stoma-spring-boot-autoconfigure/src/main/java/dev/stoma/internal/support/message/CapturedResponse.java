package dev.stoma.internal.support.message;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.SpringHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.publisher.SignalType;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.AbstractServerHttpResponse;

/**
 * A WebFlux response that is handed over when it is committed, with its body still to be
 * read. The code that writes it waits for the reader, as it would for a socket.
 */
public final class CapturedResponse extends AbstractServerHttpResponse {

	private static final Logger logger = LoggerFactory.getLogger(CapturedResponse.class);

	private final Disposable.Swap writer = Disposables.swap();

	private final Sinks.Empty<Void> written = Sinks.empty();

	private final AtomicBoolean handedOver = new AtomicBoolean();

	private final AtomicBoolean streamTaken = new AtomicBoolean();

	private volatile boolean moved;

	private volatile boolean finished;

	private @Nullable MonoSink<CapturedResponse> receiver;

	private byte @Nullable [] bytes;

	private @Nullable Flux<byte[]> stream;

	CapturedResponse() {
		super(DefaultDataBufferFactory.sharedInstance);
	}

	Mono<CapturedResponse> capture(Mono<Void> writing) {
		return Mono.create((sink) -> {
			this.receiver = sink;
			sink.onCancel(() -> {
				if (!this.handedOver.get()) {
					this.writer.dispose();
				}
			});
			Writer subscriber = new Writer(sink);
			this.writer.replace(subscriber);
			writing.then(Mono.defer(() -> this.handedOver.get() ? Mono.empty() : commitUnwritten()))
				.subscribe(subscriber);
		});
	}

	/** Commits and hands over without a body. Completes when the response has ended. */
	public Mono<Void> commitUnwritten() {
		return Mono.defer(this::setComplete).then(Mono.defer(this::handOver));
	}

	private Mono<Void> handOver() {
		if (this.handedOver.compareAndSet(false, true)) {
			Objects.requireNonNull(this.receiver).success(this);
		}
		return this.written.asMono();
	}

	public int status() {
		HttpStatusCode status = getStatusCode();
		return (status != null) ? status.value() : 200;
	}

	/** Whether a body was written as a stream, and so is still to come. */
	public boolean isStreamed() {
		return this.stream != null;
	}

	/**
	 * Gives a message these headers and any body that was written, and ends with it.
	 */
	public void moveTo(MessageParts message) {
		this.moved = true;
		message.onEnd(this::end);
		HttpHeaders headers = SpringHeaders.toWire(getHeaders());
		getCookies().values()
			.forEach((cookies) -> cookies.forEach((cookie) -> headers.add("Set-Cookie", cookie.toString())));
		message.headers(headers);
		if (this.bytes != null) {
			message.payload(Payload.of(this.bytes, message.payload().account()));
		}
		else if (this.stream != null) {
			message.payload(message.payload().succeededBy(once(this.stream), getHeaders().getContentLength()));
		}
	}

	private Flux<byte[]> once(Flux<byte[]> chunks) {
		return Flux.defer(() -> this.streamTaken.compareAndSet(false, true) ? chunks.doOnComplete(this::finish)
				: Flux.error(new IllegalStateException("The response was discarded")));
	}

	/** Cancels the writer, unless a message has taken the response over. */
	public void abandon() {
		if (!this.moved) {
			end(SignalType.CANCEL);
		}
	}

	/** Lets the writer finish if the response went out whole, and else cancels it. */
	private void end(SignalType signal) {
		if (this.stream != null && this.streamTaken.compareAndSet(false, true)) {
			this.stream.subscribe(null, null, null, Subscription::cancel);
		}
		if (signal == SignalType.ON_COMPLETE) {
			finish();
		}
		else if (!this.finished) {
			this.writer.dispose();
		}
	}

	private void finish() {
		this.finished = true;
		this.written.tryEmitEmpty();
	}

	@Override
	protected Mono<Void> writeWithInternal(Publisher<? extends DataBuffer> body) {
		if (body instanceof Mono) {
			return Mono.from(body).map(DataBuffers::copyAndRelease).flatMap((whole) -> {
				this.bytes = whole;
				finish();
				return handOver();
			});
		}
		return Mono.defer(() -> {
			this.stream = DataBuffers.toBytes(body);
			return handOver();
		});
	}

	@Override
	protected Mono<Void> writeAndFlushWithInternal(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		return writeWithInternal(Flux.from(body).concatMap((group) -> group, 0));
	}

	@Override
	@SuppressWarnings("TypeParameterUnusedInFormals")
	public <T> T getNativeResponse() {
		throw new IllegalStateException("Behind the gateway's policies there is no access to the connection");
	}

	@Override
	protected void applyStatusCode() {
		// Read at the hand-over.
	}

	@Override
	protected void applyHeaders() {
		// Read at the hand-over.
	}

	@Override
	protected void applyCookies() {
		// Read at the hand-over.
	}

	private final class Writer extends BaseSubscriber<Void> {

		private final MonoSink<CapturedResponse> sink;

		Writer(MonoSink<CapturedResponse> sink) {
			this.sink = sink;
		}

		@Override
		public Context currentContext() {
			return Context.of(this.sink.contextView());
		}

		@Override
		protected void hookOnError(Throwable error) {
			if (CapturedResponse.this.handedOver.compareAndSet(false, true)) {
				this.sink.error(error);
			}
			else {
				logger.warn("A filter or handler failed after its response was committed", error);
			}
		}

	}

}
