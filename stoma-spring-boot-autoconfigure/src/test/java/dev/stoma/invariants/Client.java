package dev.stoma.invariants;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.function.Function;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpMethod;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.http.server.reactive.MockServerHttpResponse;
import org.springframework.mock.web.server.MockServerWebExchange;
import org.springframework.web.server.WebFilter;

/**
 * Calls the gateway's filter directly. Unlike {@code WebTestClient}, this can overlap
 * requests on one thread, and keeps the part of a response that came before an abort.
 */
final class Client {

	private Client() {
	}

	static Mono<Reply> send(WebFilter gateway, Request request, Function<String, Arrival> arrivals) {
		MockServerWebExchange exchange = MockServerWebExchange.from(mock(request));
		MockServerHttpResponse response = exchange.getResponse();
		StringBuffer body = new StringBuffer();
		response.setWriteHandler((pieces) -> pieces.doOnNext((piece) -> {
			body.append(piece.toString(StandardCharsets.UTF_8));
			DataBufferUtils.release(piece);
		}).then());
		return gateway.filter(exchange, (unrouted) -> Mono.error(new AssertionError("No route takes " + request)))
			.thenReturn(true)
			.onErrorReturn(Exception.class, false)
			.map((ended) -> {
				String source = response.getHeaders().getFirst(Answer.SOURCE);
				return new Reply((response.getStatusCode() != null) ? response.getStatusCode().value() : 0,
						response.getHeaders().toString(), body.toString(), ended,
						(source != null) ? arrivals.apply(source) : null);
			});
	}

	private static MockServerHttpRequest mock(Request request) {
		MockServerHttpRequest.BodyBuilder builder = MockServerHttpRequest
			.method(HttpMethod.valueOf(request.method),
					URI.create(request.scheme + "://gateway.test" + request.target()))
			.remoteAddress(new InetSocketAddress(request.peer, 50_000));
		request.headers.forEach((name, values) -> values.forEach((value) -> builder.header(name, value)));
		String body = request.body();
		if (body.isEmpty()) {
			return builder.build();
		}
		builder.header("content-type", "application/json");
		if (request.chunked) {
			builder.header("transfer-encoding", "chunked");
		}
		else {
			builder.contentLength(body.length());
		}
		int half = body.length() / 2;
		Flux<String> rest = request.breaksOff ? Flux.error(new IOException("The client left"))
				: Flux.just(body.substring(half));
		return builder.body(rest.startWith(body.substring(0, half))
			.map((text) -> DefaultDataBufferFactory.sharedInstance.wrap(text.getBytes(StandardCharsets.UTF_8))));
	}

}
