package dev.stoma.internal.policy.sslenforce;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.spi.Guard;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code ssl-enforce}.
 *
 * @param hsts the value of {@code Strict-Transport-Security}
 * @param redirect whether plain HTTP is redirected, rather than refused
 * @param host the host to redirect to, if not the request's
 * @param port a colon and the port to redirect to; empty for 443
 */
public record SslEnforceHandler(String hsts, boolean redirect, @Nullable String host, String port) implements Guard {

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		if (exchange.request().scheme().equals("https")) {
			return chain.next(exchange).map((response) -> response.header("Strict-Transport-Security", this.hsts));
		}
		if (!this.redirect) {
			throw new GatewayException(403, "ssl_required", "HTTPS is required");
		}
		return Mono.just(redirection(exchange.originalRequest(), this.host, this.port));
	}

	private static GatewayResponse redirection(GatewayRequest request, @Nullable String host, String port) {
		String query = request.rawQuery();
		// A 301 would let a client repeat any other method as a GET.
		boolean safe = request.method().equals("GET") || request.method().equals("HEAD");
		return GatewayResponse.of(safe ? 301 : 308)
			.header("Location", "https://" + ((host != null) ? host : request.host()) + port + request.publicPrefix()
					+ request.path() + ((query != null) ? "?" + query : ""));
	}

}
