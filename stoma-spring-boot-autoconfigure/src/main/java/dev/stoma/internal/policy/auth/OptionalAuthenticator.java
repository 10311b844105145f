package dev.stoma.internal.policy.auth;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.admin.AdmitsAnonymous;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import reactor.core.publisher.Mono;

/**
 * Lets a request with no credential pass with no identity. A bad credential is still
 * refused.
 */
public record OptionalAuthenticator(Authenticator required) implements Authenticator, AdmitsAnonymous {

	/** The authenticator, made optional if its options say so. */
	public static Authenticator of(Authenticator authenticator, boolean optional) {
		return optional ? new OptionalAuthenticator(authenticator) : authenticator;
	}

	@Override
	public Policy forRoute(RouteContext context) {
		return new OptionalAuthenticator((Authenticator) this.required.forRoute(context));
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		return this.required.authenticate(exchange);
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return this.required.challenge(refusal);
	}

	@Override
	public Mono<GatewayResponse> prompt(GatewayExchange exchange) {
		return this.required.prompt(exchange);
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return this.required.missingCredential(exchange);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return authenticate(exchange).defaultIfEmpty(this::passAnonymously)
			.flatMap((admission) -> admission.proceed(exchange, chain));
	}

	/** A later policy, such as {@code rbac}, may need a caller after all. */
	private Mono<GatewayResponse> passAnonymously(GatewayExchange exchange, PolicyChain chain) {
		return chain.next(exchange)
			.flatMap((response) -> (response.status() == 401 && response.error() != null)
					? prompt(exchange).defaultIfEmpty(response) : Mono.just(response));
	}

}
