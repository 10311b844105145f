package dev.stoma.internal.policy.anyof;

import java.util.ArrayList;
import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import reactor.core.publisher.Mono;

/** Runs {@code any-of}: tries each alternative until one admits the request. */
public record AnyOfHandler(List<Alternative> alternatives) implements Authenticator {

	@Override
	public Policy forRoute(RouteContext context) {
		List<Alternative> forRoute = new ArrayList<>();
		for (Alternative alternative : this.alternatives) {
			if (alternative.authenticator.forRoute(context) instanceof Authenticator authenticator) {
				forRoute.add(new Alternative(alternative.conditions, authenticator));
			}
			else {
				context.check(false, "policies", "The forRoute of an authenticator must return an Authenticator");
			}
		}
		return new AnyOfHandler(List.copyOf(forRoute));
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
		GatewayException combined = AuthErrors.unauthorized("No valid credential of an accepted kind was given");
		for (GatewayException refusal : refusals) {
			// Pass on a 403 or a 503: a 401 would blame the credential.
			if (refusal.status() != 401) {
				return refusal;
			}
			refusal.headers()
				.forEach((name, values) -> values.forEach((value) -> AuthErrors.withHeader(combined, name, value)));
		}
		return refusals.isEmpty() ? challenge(combined) : combined;
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		this.alternatives.forEach((alternative) -> alternative.authenticator.challenge(refusal));
		return refusal;
	}

	/** One enabled authenticator, with its {@code when} and {@code skip}. */
	public record Alternative(PolicyDeclaration conditions, Authenticator authenticator) {
	}

}
