package dev.stoma.internal.proxy;

import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.http.SetCookies;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.MessageParts;
import reactor.core.publisher.Flux;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ResponseCookie;
import org.springframework.http.client.reactive.ClientHttpResponse;
import org.springframework.util.MultiValueMap;

/**
 * WebClient's view of a response.
 */
public final class WireResponse implements ClientHttpResponse {

	private final GatewayResponse response;

	private final AtomicBoolean read = new AtomicBoolean();

	public WireResponse(GatewayResponse response) {
		this.response = response;
	}

	@Override
	public String getId() {
		return "proxy";
	}

	@Override
	public HttpStatusCode getStatusCode() {
		return HttpStatusCode.valueOf(this.response.status());
	}

	@Override
	public HttpHeaders getHeaders() {
		return this.response.headers();
	}

	@Override
	public MultiValueMap<String, ResponseCookie> getCookies() {
		return SetCookies.parse(this.response.headers("Set-Cookie"));
	}

	@Override
	public Flux<DataBuffer> getBody() {
		// WebClient always subscribes once more to drain, and ignores this error.
		return DataBuffers.onHeap(Flux.defer(() -> this.read.getAndSet(true)
				? Flux.error(new IllegalStateException("The response's body has been read already"))
				: MessageParts.of(this.response).payload().chunks().doFinally((signal) -> this.response.discard())));
	}

}
