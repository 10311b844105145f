package dev.stoma.internal.proxy;

import java.net.URI;
import java.util.List;
import java.util.function.Function;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.ExactLength;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.Cookies;
import dev.stoma.internal.support.message.DataBuffers;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaders;
import org.reactivestreams.Publisher;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.AbstractClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpRequest;

/** What a {@code ClientRequest} writes, held for an {@link UpstreamCall} to send. */
public final class CapturedRequest extends AbstractClientHttpRequest {

	private final HttpMethod method;

	private final URI uri;

	private final MonoSink<CapturedRequest> committed;

	private final Sinks.Empty<Void> written = Sinks.empty();

	private Publisher<? extends DataBuffer> body = Mono.empty();

	private CapturedRequest(HttpMethod method, URI uri, MonoSink<CapturedRequest> committed) {
		this.method = method;
		this.uri = uri;
		this.committed = committed;
	}

	/**
	 * Runs a writer until its headers are final, and then makes the call.
	 * @param send makes the call; the writer completes when its response ends
	 */
	public static Mono<GatewayResponse> capture(HttpMethod method, URI uri,
			Function<? super ClientHttpRequest, Mono<Void>> writer,
			Function<CapturedRequest, Mono<GatewayResponse>> send) {
		return Mono.<CapturedRequest>create((sink) -> {
			CapturedRequest request = new CapturedRequest(method, uri, sink);
			Disposable writing = writer.apply(request)
				.then(Mono.defer(request::setComplete))
				.subscribe(null, sink::error, null, Context.of(sink.contextView()));
			sink.onCancel(writing);
		})
			.flatMap((request) -> Mono.defer(() -> send.apply(request))
				.doOnNext((response) -> response.onEnd((signal) -> request.written.tryEmitEmpty()))
				.doOnError((error) -> request.written.tryEmitEmpty())
				.doOnCancel(request.written::tryEmitEmpty));
	}

	/** The publisher that was written. */
	public Publisher<? extends DataBuffer> body() {
		return this.body;
	}

	/** The body. A single value becomes plain bytes, which can be sent again. */
	public Mono<Payload> payload(BufferBudget.Account account) {
		Flux<byte[]> chunks = DataBuffers.toBytes(this.body).doFinally((signal) -> this.written.tryEmitEmpty());
		if (this.body instanceof Mono) {
			return chunks.single(new byte[0]).map((bytes) -> Payload.of(bytes, account));
		}
		long length = getHeaders().getContentLength();
		return Mono.just(Payload.of(ExactLength.enforce(chunks, length).map(Unpooled::wrappedBuffer), length, () -> {
		}, account));
	}

	@Override
	public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
		return doCommit(() -> Mono.defer(() -> {
			this.body = body;
			this.committed.success(this);
			return this.written.asMono();
		}));
	}

	@Override
	public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		// Each chunk is flushed as it comes.
		return writeWith(Flux.concat(body));
	}

	@Override
	public Mono<Void> setComplete() {
		return writeWith(Mono.empty());
	}

	@Override
	public HttpMethod getMethod() {
		return this.method;
	}

	@Override
	public URI getURI() {
		return this.uri;
	}

	@Override
	public DataBufferFactory bufferFactory() {
		return DefaultDataBufferFactory.sharedInstance;
	}

	@Override
	@SuppressWarnings({ "unchecked", "TypeParameterUnusedInFormals" })
	public <T> T getNativeRequest() {
		return (T) this;
	}

	@Override
	protected void applyHeaders() {
		// The sender reads them.
	}

	@Override
	protected void applyCookies() {
		// The sender reads them.
	}

	/** Adds the request's cookies to these headers. */
	public void addCookiesTo(HttpHeaders headers) {
		Cookies.put(headers, getCookies().values().stream().flatMap(List::stream).toList());
	}

}
