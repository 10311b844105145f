package dev.stoma.internal.exchange;

import java.io.ByteArrayOutputStream;
import java.util.Objects;
import java.util.function.Consumer;

import dev.stoma.GatewayException;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.NativeRequests;
import io.netty.channel.Channel;
import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxSink;
import reactor.core.publisher.Sinks;
import reactor.netty.Connection;
import reactor.util.context.Context;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.util.unit.DataSize;

/**
 * A request's body, which a web filter may read before the gateway does. The server gives
 * a body once, and an empty one ever after. So what such a filter reads of a form is kept
 * for the gateway, and any other body that has been read is an error.
 */
public final class RecordedBody {

	private static final int MAX_FORM_MEGABYTES = 10;

	private static final AttributeKey<RecordedBody> CURRENT = AttributeKey.valueOf("stoma.recordedBody");

	private final ServerHttpRequest original;

	private final ServerHttpRequest request;

	private final boolean form;

	private final BufferBudget.Account account;

	private final Sinks.One<byte[]> whole = Sinks.one();

	private @Nullable Recorder recorder;

	/** Whether a first reader from now on is also the last. */
	private boolean handedOver;

	private boolean released;

	private RecordedBody(ServerHttpRequest original, boolean form, BufferBudget budget) {
		this.original = original;
		this.form = form;
		this.account = budget.open();
		Flux<DataBuffer> body = Flux.defer(this::read);
		// A mere decorator would not be given the exchange's attributes.
		this.request = new ServerHttpRequestDecorator(original) {

			@Override
			public Flux<DataBuffer> getBody() {
				return body;
			}

		}.mutate().build();
	}

	/**
	 * Records forms, and watches bodies of unknown length. That any other has been read
	 * shows in its stated length.
	 */
	public static HttpHandler around(HttpHandler handler, BufferBudget budget) {
		return (request, response) -> {
			boolean chunked = request.getHeaders().getFirst("Transfer-Encoding") != null;
			boolean form = isForm(request.getHeaders().getFirst("Content-Type"));
			if (!(form || chunked) || !(NativeRequests.of(request) instanceof Connection connection)) {
				return handler.handle(request, response);
			}
			RecordedBody body = new RecordedBody(request, form, budget);
			Attribute<RecordedBody> current = connection.channel().attr(CURRENT);
			current.set(body);
			return handler.handle(body.request, response).doFinally((signal) -> {
				current.compareAndSet(body, null);
				body.release();
			});
		};
	}

	private static boolean isForm(@Nullable String contentType) {
		String type = (contentType != null) ? HeaderText.mediaType(contentType) : "";
		return type.equals(MediaType.APPLICATION_FORM_URLENCODED_VALUE) || type.startsWith("multipart/");
	}

	/** That of the server's own request object, if it has one. */
	static @Nullable RecordedBody of(@Nullable Object nativeRequest) {
		Channel channel = (nativeRequest instanceof Connection connection) ? connection.channel() : null;
		RecordedBody body = (channel != null && channel.hasAttr(CURRENT)) ? channel.attr(CURRENT).get() : null;
		// A pipelined request can start before the one ahead of it has been cleared.
		return (body != null && NativeRequests.of(body.original) == nativeRequest) ? body : null;
	}

	static GatewayException alreadyRead() {
		return new GatewayException(500, "body_consumed",
				"A web filter has read the request's body before the gateway, and has not put it back");
	}

	/** The server's own request, if no filter has replaced the one that stands for it. */
	ServerHttpRequest unwrap(ServerHttpRequest current) {
		return (current == this.request) ? this.original : current;
	}

	/** The gateway is about to read, so a body that is still unread needs no copy. */
	synchronized void handOver() {
		this.handedOver = true;
	}

	/** Drops the copy. Later readers get what the server has left. */
	void release() {
		Recorder reading;
		synchronized (this) {
			this.released = true;
			reading = this.recorder;
		}
		if (reading != null) {
			reading.giveUp(alreadyRead());
		}
		this.account.close();
	}

	private synchronized Flux<DataBuffer> read() {
		if (this.released || (this.handedOver && this.recorder == null)) {
			return this.original.getBody();
		}
		if (this.recorder != null) {
			return DataBuffers.onHeap(this.whole.asMono().flatMapMany((bytes) -> Payload.of(bytes).chunks()));
		}
		Recorder first = new Recorder();
		this.recorder = first;
		return DataBuffers.onHeap(Flux.create(first::start));
	}

	/** Gives the first reader the body at its own pace, and keeps a copy. */
	private final class Recorder extends BaseSubscriber<DataBuffer> {

		private volatile @Nullable FluxSink<byte[]> reader;

		private @Nullable ByteArrayOutputStream copy = new ByteArrayOutputStream();

		private boolean readerLeft;

		void start(FluxSink<byte[]> sink) {
			this.reader = sink;
			RecordedBody.this.original.getBody().subscribe(this);
			sink.onCancel(this::readRest).onRequest(this::request);
		}

		/** The multipart parser stops at the last boundary, short of the body's end. */
		private void readRest() {
			boolean copying;
			synchronized (this) {
				this.readerLeft = true;
				copying = this.copy != null;
			}
			if (copying) {
				requestUnbounded();
			}
			else {
				cancel();
			}
		}

		@Override
		protected void hookOnSubscribe(Subscription subscription) {
			// The reader sets the pace.
		}

		@Override
		protected void hookOnNext(DataBuffer buffer) {
			byte[] piece = DataBuffers.copyAndRelease(buffer);
			try {
				keep(piece);
			}
			catch (GatewayException refusal) {
				giveUp(refusal);
			}
			Objects.requireNonNull(this.reader).next(piece);
		}

		private synchronized void keep(byte[] piece) {
			if (this.copy == null || piece.length == 0) {
				return;
			}
			if (!RecordedBody.this.form) {
				throw alreadyRead();
			}
			if (this.copy.size() + (long) piece.length > DataSize.ofMegabytes(MAX_FORM_MEGABYTES).toBytes()) {
				throw new GatewayException(413, "body_too_large", "A form that a web filter reads before the gateway "
						+ "can be passed on only up to " + MAX_FORM_MEGABYTES + " MB");
			}
			try {
				RecordedBody.this.account.charge(piece.length);
			}
			catch (BodyFault fault) {
				throw new GatewayException(503, "buffer_full", String.valueOf(fault.getMessage())).header("Retry-After",
						"1");
			}
			this.copy.writeBytes(piece);
		}

		/** Stops copying. The first reader notices nothing. */
		void giveUp(GatewayException reason) {
			boolean unwanted;
			synchronized (this) {
				this.copy = null;
				unwanted = this.readerLeft;
			}
			RecordedBody.this.account.close();
			RecordedBody.this.whole.tryEmitError(reason);
			if (unwanted) {
				cancel();
			}
		}

		@Override
		protected void hookOnComplete() {
			ByteArrayOutputStream kept;
			synchronized (this) {
				kept = this.copy;
				this.copy = null;
			}
			if (kept != null) {
				RecordedBody.this.whole.tryEmitValue(kept.toByteArray());
			}
			Objects.requireNonNull(this.reader).complete();
		}

		@Override
		protected void hookOnError(Throwable error) {
			RecordedBody.this.whole.tryEmitError(error);
			FluxSink<byte[]> sink = Objects.requireNonNull(this.reader);
			if (!sink.isCancelled()) {
				sink.error(error);
			}
		}

		@Override
		public Context currentContext() {
			// The server fails a body that was cancelled, which interests nobody.
			return Context.of("reactor.onErrorDropped.local", (Consumer<Throwable>) (error) -> {
			});
		}

	}

}
