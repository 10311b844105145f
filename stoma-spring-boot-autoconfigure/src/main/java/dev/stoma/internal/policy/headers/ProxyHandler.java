package dev.stoma.internal.policy.headers;

import java.time.Duration;
import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.HeaderTemplates;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code proxy}.
 *
 * @param stripped the headers to remove
 * @param headers the headers to set
 * @param decidesPrefix whether either names {@code X-Forwarded-Prefix}
 * @param preserveHost whether the upstream gets the client's {@code Host}
 * @param timeout the longest wait for the response's headers
 */
public record ProxyHandler(List<String> stripped, HeaderTemplates headers, boolean decidesPrefix, boolean preserveHost,
		@Nullable Duration timeout) implements Policy {

	public static final String FORWARDED_PREFIX = "x-forwarded-prefix";

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		GatewayRequest request = exchange.request();
		this.stripped.forEach((name) -> HeaderEdits.remove(request, name));
		this.headers.apply(request, exchange);
		if (this.decidesPrefix) {
			// The one forwarding header that is added after the policies have run.
			List<String> prefix = request.headers(FORWARDED_PREFIX);
			request.beforeSend((target, sent) -> sent.put(FORWARDED_PREFIX, prefix));
		}
		if (this.preserveHost) {
			request.preserveHost();
		}
		if (this.timeout == null) {
			return chain.next(exchange);
		}
		request.allowResponseTime(this.timeout);
		return chain.next(exchange).timeout(this.timeout, Mono.error(ProxyHandler::timedOut));
	}

	private static GatewayException timedOut() {
		return new GatewayException(504, "gateway_timeout", "The upstream did not answer in time").asUpstreamFailure();
	}

}
