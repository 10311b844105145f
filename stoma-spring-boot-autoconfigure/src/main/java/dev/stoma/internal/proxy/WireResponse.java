package dev.stoma.internal.proxy;

import dev.stoma.GatewayResponse;
import reactor.core.publisher.Flux;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ResponseCookie;
import org.springframework.http.client.reactive.ClientHttpResponse;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;

/**
 * WebClient's view of a response. Cookies stay unparsed in their headers.
 */
final class WireResponse implements ClientHttpResponse {

	private final GatewayResponse response;

	WireResponse(GatewayResponse response) {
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
		return new LinkedMultiValueMap<>(0);
	}

	@Override
	public Flux<DataBuffer> getBody() {
		return this.response.body().stream().map(DefaultDataBufferFactory.sharedInstance::wrap);
	}

}
