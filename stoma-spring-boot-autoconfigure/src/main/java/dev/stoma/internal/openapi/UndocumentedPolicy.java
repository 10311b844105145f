package dev.stoma.internal.openapi;

import java.util.List;
import java.util.Locale;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.spi.Guard;
import dev.stoma.spi.WithoutMdc;
import reactor.core.publisher.Mono;

/**
 * {@code openapi-undocumented}: refuses what no operation takes. It is a guard, so that
 * no other spelling of the path or the method takes such a request to the upstream.
 */
@WithoutMdc
public final class UndocumentedPolicy extends PolicySpec {

	private final transient Map<String, List<String>> methods;

	/**
	 * @param methods the methods that are served, by the route's path pattern
	 */
	public UndocumentedPolicy(Map<String, List<String>> methods) {
		super("openapi-undocumented", Priority.GUARD);
		this.methods = methods;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return new Guard() {

			@Override
			public boolean controlsAccess() {
				return false;
			}

			@Override
			public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
				return refuse(exchange);
			}

		};
	}

	public Mono<GatewayResponse> refuse(GatewayExchange exchange) {
		List<String> allowed = this.methods.getOrDefault(exchange.pathPattern(), List.of());
		// An operation that has the method may have turned the request down by its host
		// or condition.
		return Mono.error((allowed.isEmpty() || allowed.contains(exchange.request().method().toUpperCase(Locale.ROOT)))
				? new GatewayException(404, "not_found", "The API has no such path")
				: new GatewayException(405, "method_not_allowed", "The path does not take this method").header("Allow",
						String.join(", ", allowed)));
	}

}
