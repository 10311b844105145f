package dev.stoma.policy.auth;

import java.util.ArrayList;
import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.RouteContext;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import reactor.core.publisher.Mono;

/**
 * Passes when one of several authentication policies does: an API key or a JWT, say. They
 * are tried in order, and only the one that passes touches the request.
 */
public final class AnyOf extends PolicySpec {

	/** The authentication policies to try. */
	private List<Policy> policies = List.of();

	private AnyOf() {
		super("any-of", Priority.AUTHENTICATION);
	}

	/** Tries these, each of which must be an {@link Authenticator} once assembled. */
	public static AnyOf of(Policy... policies) {
		AnyOf options = new AnyOf();
		options.policies = List.of(policies);
		return options;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		List<Alternative> alternatives = new ArrayList<>();
		boolean anyEnabled = false;
		for (int i = 0; i < this.policies.size(); i++) {
			// Even a disabled one is assembled, so that its identity headers are
			// stripped.
			PolicyDeclaration assembled = PolicyDeclaration.of(context.assemble(this.policies.get(i)));
			anyEnabled |= assembled.isEnabled();
			if (!(assembled.getPolicy() instanceof Authenticator authenticator)) {
				// Options come back as they are if they had faults, which are reported.
				context.check(assembled.getPolicy() instanceof PolicySpec, "policies[" + i + "]",
						"This is not an authentication policy. Use jwt-auth, api-key-auth, basic-auth, oauth2, jws, "
								+ "verify-http-signature or any-of, or a policy of your own that implements Authenticator");
			}
			else if (assembled.isEnabled()) {
				alternatives.add(new Alternative(assembled, authenticator));
			}
		}
		context.check(anyEnabled, "policies", "List at least one authentication policy that is enabled");
		return new Running(List.copyOf(alternatives));
	}

	private record Alternative(PolicyDeclaration conditions, Authenticator authenticator) {
	}

	private record Running(List<Alternative> alternatives) implements Authenticator {

		@Override
		public Policy forRoute(RouteContext context) {
			List<Alternative> fitted = new ArrayList<>();
			for (Alternative alternative : this.alternatives) {
				if (alternative.authenticator.forRoute(context) instanceof Authenticator authenticator) {
					fitted.add(new Alternative(alternative.conditions, authenticator));
				}
				else {
					context.check(false, "policies", "The forRoute of an authenticator must return an Authenticator");
				}
			}
			return new Running(List.copyOf(fitted));
		}

		@Override
		public Mono<Admission> authenticate(GatewayExchange exchange) {
			return attempt(exchange, 0, new ArrayList<>(this.alternatives.size()));
		}

		private Mono<Admission> attempt(GatewayExchange exchange, int index, List<GatewayException> refusals) {
			if (index == this.alternatives.size()) {
				return Mono.error(combined(refusals));
			}
			Alternative alternative = this.alternatives.get(index);
			if (!alternative.conditions.appliesTo(exchange)) {
				return attempt(exchange, index + 1, refusals);
			}
			Authenticator authenticator = alternative.authenticator;
			return Mono.defer(() -> authenticator.authenticate(exchange))
				.switchIfEmpty(Mono.error(authenticator::missingCredential))
				.onErrorResume(GatewayException.class, (refusal) -> {
					refusals.add(refusal);
					return attempt(exchange, index + 1, refusals);
				});
		}

		private GatewayException combined(List<GatewayException> refusals) {
			GatewayException combined = Refusals.unauthorized("No valid credential of an accepted kind was given");
			for (GatewayException refusal : refusals) {
				// A 401 would hide that a credential was good but not enough, or
				// unchecked.
				if (refusal.status() != 401) {
					return refusal;
				}
				refusal.headers()
					.forEach((name, values) -> values.forEach((value) -> Refusals.withHeader(combined, name, value)));
			}
			return refusals.isEmpty() ? challenge(combined) : combined;
		}

		@Override
		public GatewayException challenge(GatewayException refusal) {
			this.alternatives.forEach((alternative) -> alternative.authenticator.challenge(refusal));
			return refusal;
		}

	}

}
