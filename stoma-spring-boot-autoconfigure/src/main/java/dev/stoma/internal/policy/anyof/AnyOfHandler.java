package dev.stoma.internal.policy.anyof;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.RouteContext;
import dev.stoma.internal.admin.SignInHints;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs {@code any-of}: tries each alternative until one admits the request. */
public record AnyOfHandler(List<Alternative> alternatives) implements Authenticator, SignInHints {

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
		return attempt(exchange, 0, new IdentityHashMap<>(2));
	}

	private Mono<Admission> attempt(GatewayExchange exchange, int index, Map<Alternative, GatewayException> refused) {
		if (index == this.alternatives.size()) {
			return refused.isEmpty() ? Mono.empty() : Mono.error(combined(exchange, refused));
		}
		Alternative alternative = this.alternatives.get(index);
		if (!alternative.conditions.appliesTo(exchange)) {
			return attempt(exchange, index + 1, refused);
		}
		return Mono.defer(() -> alternative.authenticator.authenticate(exchange))
			.doOnError(GatewayException.class, (refusal) -> refused.put(alternative, refusal))
			.onErrorComplete(GatewayException.class)
			.switchIfEmpty(Mono.defer(() -> attempt(exchange, index + 1, refused)));
	}

	@Override
	public Mono<GatewayResponse> prompt(GatewayExchange exchange) {
		return Flux.fromIterable(this.alternatives)
			.filter((each) -> each.conditions.appliesTo(exchange))
			.concatMap((each) -> each.authenticator.prompt(exchange))
			.next();
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return combined(exchange, new IdentityHashMap<>(0));
	}

	private GatewayException combined(GatewayExchange exchange, Map<Alternative, GatewayException> refused) {
		return combined(this.alternatives.stream()
			.filter((each) -> refused.containsKey(each) || each.conditions.appliesTo(exchange))
			.map((each) -> refused.containsKey(each) ? refused.get(each)
					: each.authenticator.missingCredential(exchange))
			.toList());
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

	@Override
	public Map<String, String> signInHints() {
		Map<String, String> hints = new HashMap<>();
		this.alternatives.forEach((each) -> SignInHints.of(each.authenticator).forEach(hints::putIfAbsent));
		return hints;
	}

	/** One enabled authenticator, with its {@code when} and {@code skip}. */
	public record Alternative(PolicyDeclaration conditions, Authenticator authenticator) {
	}

}
