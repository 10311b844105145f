package dev.stoma.internal.openapi;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyDeclaration;
import dev.stoma.RouteContext;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.Guard;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Admits a request that meets all the demands of one alternative. Each authenticator
 * judges at most once, and only those of the alternative that passes edit the request.
 */
record SecurityGuard(List<Check> checks, List<List<Demand>> alternatives) implements Guard {

	@Override
	public Policy forRoute(RouteContext context) {
		return new SecurityGuard(this.checks.stream()
			.map((check) -> new Check(check.conditions, (Authenticator) check.authenticator.forRoute(context)))
			.toList(), this.alternatives);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return new Attempt(exchange, chain).alternative(0);
	}

	/** An authentication policy, with its {@code when} and {@code skip}. */
	record Check(PolicyDeclaration conditions, Authenticator authenticator) {
	}

	/**
	 * @param check the index of the check for the scheme; negative if the upstream makes
	 * it
	 */
	record Demand(SecurityScheme scheme, int check, List<String> scopes) {

		boolean isChecked() {
			return this.check >= 0;
		}

		boolean isMetBy(@Nullable Identity caller) {
			return this.scopes.stream()
				.allMatch((scope) -> caller != null && (caller.scopes().contains(scope)
						|| (!this.scheme.hasScopes() && caller.roles().contains(scope))));
		}

	}

	/** The judging of one request. */
	private final class Attempt {

		private final GatewayExchange exchange;

		private final PolicyChain chain;

		private final Map<Integer, Optional<Admission>> admissions = new HashMap<>(4);

		private final Map<Integer, GatewayException> refusals = new TreeMap<>();

		private @Nullable GatewayException lacksScope;

		Attempt(GatewayExchange exchange, PolicyChain chain) {
			this.exchange = exchange;
			this.chain = chain;
		}

		Mono<GatewayResponse> alternative(int index) {
			if (index == alternatives().size()) {
				return unadmitted();
			}
			List<Demand> demands = alternatives().get(index).stream().filter(Demand::isChecked).toList();
			if (demands.isEmpty()) {
				return alternative(index + 1);
			}
			return Flux.fromIterable(demands)
				.concatMap((demand) -> judge(demand.check), 0)
				.reduce(true, (all, admission) -> all && admission.isPresent())
				.flatMap((passed) -> {
					// Scopes are known only once a caller is admitted, so a later
					// alternative needs an unedited request.
					boolean mayYetFail = alternatives().size() > 1
							&& demands.stream().anyMatch((demand) -> !demand.scopes.isEmpty());
					return passed ? admit(demands, 0, mayYetFail ? this.exchange.fork() : this.exchange, index)
							: alternative(index + 1);
				});
		}

		private Mono<Optional<Admission>> judge(int index) {
			Check check = checks().get(index);
			if (this.admissions.containsKey(index) || !check.conditions.appliesTo(this.exchange)) {
				return Mono.just(this.admissions.getOrDefault(index, Optional.empty()));
			}
			return Mono.defer(() -> check.authenticator.authenticate(this.exchange))
				.doOnError(GatewayException.class, (refusal) -> this.refusals.put(index, refusal))
				.onErrorComplete(GatewayException.class)
				.singleOptional()
				.doOnNext((admission) -> this.admissions.put(index, admission));
		}

		private Mono<GatewayResponse> admit(List<Demand> demands, int next, GatewayExchange admitted, int alternative) {
			if (next == demands.size()) {
				return this.chain.next(admitted);
			}
			Demand demand = demands.get(next);
			return Objects.requireNonNull(this.admissions.get(demand.check))
				.orElseThrow()
				.proceed(admitted, (edited) -> Mono.defer(() -> {
					if (demand.isMetBy(edited.identity())) {
						return admit(demands, next + 1, edited, alternative);
					}
					this.lacksScope = insufficientScope(demand);
					return alternative(alternative + 1);
				}).onErrorResume(GatewayException.class, (refusal) -> Mono.just(edited.errorResponse(refusal))));
		}

		/**
		 * The gateway has admitted nobody, which the operation may allow. A bad
		 * credential is refused even then.
		 */
		private Mono<GatewayResponse> unadmitted() {
			if (this.refusals.isEmpty() && alternatives().stream().anyMatch(this::isLeftToUpstream)) {
				return this.chain.next(this.exchange);
			}
			// A 403 or a 503 is passed on, as a 401 would blame the credential.
			GatewayException other = this.refusals.values()
				.stream()
				.filter((refusal) -> refusal.status() != 401)
				.findFirst()
				.orElse(this.lacksScope);
			if (other != null) {
				return Mono.error(other);
			}
			return Flux.fromStream(unanswered().filter((check) -> this.refusals.isEmpty()))
				.concatMap((check) -> check.authenticator.prompt(this.exchange))
				.next()
				.switchIfEmpty(Mono.error(this::unauthorized));
		}

		/**
		 * With no key of the upstream's, a request must not get round the gateway's
		 * checks.
		 */
		private boolean isLeftToUpstream(List<Demand> demands) {
			return demands.stream()
				.allMatch((demand) -> !demand.isChecked() && demand.scheme.isSent(this.exchange.request()));
		}

		/** The checks whose credential has not been found. */
		private Stream<Check> unanswered() {
			return IntStream.range(0, checks().size())
				.filter((index) -> !this.refusals.containsKey(index)
						&& this.admissions.getOrDefault(index, Optional.empty()).isEmpty())
				.mapToObj(checks()::get)
				.filter((check) -> check.conditions.appliesTo(this.exchange));
		}

		private GatewayException unauthorized() {
			List<GatewayException> all = Stream
				.concat(this.refusals.values().stream(),
						unanswered().map((check) -> check.authenticator.missingCredential(this.exchange)))
				.toList();
			if (all.size() == 1) {
				return all.get(0);
			}
			GatewayException combined = new GatewayException(401, "unauthorized",
					"The credentials that this operation needs are missing or not valid");
			all.stream()
				.flatMap((refusal) -> refusal.headers().entrySet().stream())
				.flatMap((header) -> header.getValue().stream().map((value) -> Map.entry(header.getKey(), value)))
				.distinct()
				.forEach((header) -> combined.header(header.getKey(), header.getValue()));
			return combined;
		}

		private static GatewayException insufficientScope(Demand demand) {
			GatewayException refusal = new GatewayException(403, "forbidden",
					"The caller lacks a scope that this operation needs");
			return !demand.scheme.hasScopes() ? refusal
					: refusal.header("WWW-Authenticate", "Bearer realm=\"api\", error=\"insufficient_scope\", scope=\""
							+ String.join(" ", demand.scopes).replaceAll("[\"\\\\]", "") + "\"");
		}

	}

}
