package dev.stoma.invariants;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Upstream;

/** Policies that a user might write, which call {@code request.upstream(...)}. */
final class UserPolicies {

	/** Gets its upstream from the context. */
	static final String ROUTER = "own-router";

	/** Holds the upstream's bean itself. */
	static final String BARE_ROUTER = "bare-router";

	private UserPolicies() {
	}

	static Policy router() {
		return new PolicySpec(ROUTER, Priority.ROUTING) {
			@Override
			public Policy assemble(PolicyContext context) {
				return choosing(context.upstream(Upstream.named(Server.B.id())));
			}
		};
	}

	static Policy routerTo(Upstream upstream) {
		return choosing(upstream).priority(Priority.ROUTING);
	}

	private static Policy choosing(Upstream upstream) {
		return Policy.onRequest((exchange) -> {
			if ("b".equals(exchange.request().header("x-track"))) {
				exchange.request().upstream(upstream);
			}
		});
	}

}
