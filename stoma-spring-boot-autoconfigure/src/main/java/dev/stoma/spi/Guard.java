package dev.stoma.spi;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import reactor.core.publisher.Mono;

/**
 * A policy that refuses requests for who or what they are. The gateway then sees to it
 * that no request gets round it:
 * <ul>
 * <li>A policy of the same type does not replace it unawares.</li>
 * <li>Another spelling of its route's path or method does not reach the upstream by a
 * laxer route.</li>
 * <li>A header, parameter or cookie that it reads as a single value is refused with 400
 * if the request has a second.</li>
 * <li>It also runs before the upstream of a fallback that lies outside it.</li>
 * </ul>
 * A policy is a guard if what {@link Policy#assemble} returns implements this interface.
 */
@FunctionalInterface
public interface Guard extends Policy {

	/**
	 * Whether the guard decides who may see a response, so that no cache may answer in
	 * front of it. False for one that only protects the upstream, such as a rate limit.
	 */
	default boolean controlsAccess() {
		return true;
	}

	/** Marks a policy as a guard that controls access. */
	static Guard of(Policy policy) {
		return new Guard() {

			@Override
			public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
				return policy.apply(exchange, chain);
			}

			@Override
			public Policy assemble(PolicyContext context) {
				return of(context.assemble(policy));
			}

			@Override
			public Policy forRoute(RouteContext context) {
				return policy.forRoute(context);
			}

		};
	}

}
