package dev.stoma.internal.proxy;

import java.net.URI;
import java.util.function.Function;

import dev.stoma.GatewayResponse;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpResponse;
import org.springframework.web.reactive.function.client.ExchangeStrategies;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.reactive.function.client.WebClientRequestException;

/**
 * The {@link WebClient} that carries proxied traffic. Its connector takes the request as
 * one native object, because Spring's header maps would be copied three times over, and
 * Reactor Netty's own client adds headers and framing that the caller never sent.
 */
public final class ProxyClient {

	private static final WebClient CLIENT = WebClient.builder()
		.exchangeStrategies(ExchangeStrategies.empty().build())
		.clientConnector(ProxyClient::connect)
		.build();

	private ProxyClient() {
	}

	/**
	 * Makes a call. The response's body stays open for the caller to stream.
	 * @param origin the address, for WebClient's log; the call holds the raw target
	 * @return the response, or an error to pass to {@link #cause}
	 */
	public static Mono<GatewayResponse> send(UpstreamCall call, URI origin) {
		return CLIENT.method(HttpMethod.valueOf(call.method()))
			.uri(origin)
			.httpRequest((request) -> request.<WireRequest>getNativeRequest().carry(call))
			// Taking the first element stops WebClient from going on to drain the body.
			.exchangeToFlux((response) -> Flux.just(call.response()))
			.next();
	}

	/**
	 * What is behind an error of {@link #send}: a {@link ProxyFailure}, or the error of
	 * the request's body.
	 */
	public static Throwable cause(Throwable error) {
		return (error instanceof WebClientRequestException && error.getCause() != null) ? error.getCause() : error;
	}

	private static Mono<ClientHttpResponse> connect(HttpMethod method, URI uri,
			Function<? super ClientHttpRequest, Mono<Void>> writer) {
		WireRequest request = new WireRequest(method, uri);
		return writer.apply(request).then(Mono.defer(() -> request.call().send()).map(WireResponse::new));
	}

}
