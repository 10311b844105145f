package dev.stoma.internal.policy.secureheaders;

import java.util.Map;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import reactor.core.publisher.Mono;

/** Runs {@code secure-headers}. */
public record SecureHeadersHandler(Map<String, String> headers, boolean replace) implements Policy {

	public static final String HSTS = "Strict-Transport-Security";

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		boolean https = exchange.request().scheme().equals("https");
		return chain.next(exchange).doOnNext((response) -> addTo(response, https));
	}

	private void addTo(GatewayResponse response, boolean https) {
		// A 304's headers overwrite those that the client has stored, which may be the
		// upstream's own.
		if (response.status() == 304 && !this.replace) {
			return;
		}
		this.headers.forEach((name, value) -> {
			// RFC 6797, section 7.2.
			if ((https || !name.equalsIgnoreCase(HSTS)) && (this.replace || response.header(name) == null)) {
				response.header(name, value);
			}
		});
	}

}
