package dev.stoma.internal.upstream;

import java.net.URI;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.DefaultGatewayRequest;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * An upstream that is a Java call. It gets the request as a server would have: rewritten,
 * and with the {@code beforeSend} hooks applied.
 */
final class InProcessUpstream implements AssembledUpstream {

	private final String description;

	private final Upstream target;

	private final @Nullable RequestRewrite rewrite;

	InProcessUpstream(String description, Upstream target, @Nullable RequestRewrite rewrite) {
		this.description = description;
		this.target = target;
		this.rewrite = rewrite;
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		return this.target.send(prepare(Exchange.of(exchange)))
			.map((response) -> (response.error() != null) ? response
					: response.origin(GatewayResponse.Origin.UPSTREAM));
	}

	private Exchange prepare(Exchange exchange) {
		if (this.rewrite == null && !exchange.request().hasSendHooks()) {
			return exchange;
		}
		Exchange copy = exchange.fork();
		DefaultGatewayRequest request = copy.request();
		HttpHeaders headers = MessageParts.of(request).headers();
		if (this.rewrite != null) {
			this.rewrite.editHeaders(exchange, headers, this.rewrite.stripped(request.path()) != null);
			request.path(path(exchange));
		}
		if (request.hasSendHooks()) {
			request.runSendHooks(URI.create(request.scheme() + "://" + request.authority() + request.path()
					+ ((request.rawQuery() != null) ? "?" + request.rawQuery() : "")), headers);
		}
		return copy;
	}

	private String path(Exchange exchange) {
		GatewayRequest request = exchange.request();
		String path = (this.rewrite != null) ? this.rewrite.path(exchange, this.rewrite.stripped(request.path()))
				: request.path();
		return path.isEmpty() ? "/" : path;
	}

	@Override
	public String describe() {
		return this.description;
	}

	@Override
	public String target(GatewayExchange exchange) {
		return this.description + " " + path(Exchange.of(exchange));
	}

}
