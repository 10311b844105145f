package dev.stoma.internal.proxy;

import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpCookie;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;

/**
 * WebClient's view of an {@link UpstreamCall}. The call brings its own headers and body,
 * so there is nothing to write here.
 */
final class WireRequest implements ClientHttpRequest {

	private final HttpMethod method;

	private final URI uri;

	private final Map<String, Object> attributes = new HashMap<>(2);

	private @Nullable UpstreamCall call;

	WireRequest(HttpMethod method, URI uri) {
		this.method = method;
		this.uri = uri;
	}

	void carry(UpstreamCall call) {
		this.call = call;
	}

	UpstreamCall call() {
		return Objects.requireNonNull(this.call);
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
	public HttpHeaders getHeaders() {
		return HttpHeaders.EMPTY;
	}

	@Override
	public MultiValueMap<String, HttpCookie> getCookies() {
		return new LinkedMultiValueMap<>(0);
	}

	@Override
	public Map<String, Object> getAttributes() {
		return this.attributes;
	}

	@Override
	@SuppressWarnings({ "unchecked", "TypeParameterUnusedInFormals" })
	public <T> T getNativeRequest() {
		return (T) this;
	}

	@Override
	public DataBufferFactory bufferFactory() {
		return DefaultDataBufferFactory.sharedInstance;
	}

	@Override
	public void beforeCommit(Supplier<? extends Mono<Void>> action) {
		throw new UnsupportedOperationException("Use GatewayRequest.beforeSend");
	}

	@Override
	public boolean isCommitted() {
		return this.call != null;
	}

	@Override
	public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
		return Mono.error(new UnsupportedOperationException("The call brings its own body"));
	}

	@Override
	public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		return writeWith(Flux.concat(body));
	}

	@Override
	public Mono<Void> setComplete() {
		return Mono.empty();
	}

}
