package dev.stoma.internal.policy.admin;

import java.util.Map;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.admin.SignInHints;
import reactor.core.publisher.Mono;

/**
 * Runs an authenticator for a call of the console, and adds to the answer what the
 * console needs to show the right form.
 */
final class ConsoleSignIn {

	private static final String CHALLENGE = "WWW-Authenticate";

	private final Policy authenticator;

	private final Map<String, String> hints;

	ConsoleSignIn(Policy authenticator) {
		this.authenticator = authenticator;
		this.hints = SignInHints.of(authenticator);
	}

	Mono<GatewayResponse> authenticate(GatewayExchange exchange, PolicyChain chain) {
		if (!"XMLHttpRequest".equals(exchange.originalRequest().header("X-Requested-With"))) {
			return this.authenticator.apply(exchange, chain);
		}
		return Mono.defer(() -> this.authenticator.apply(exchange, chain))
			.onErrorResume(GatewayException.class, (error) -> Mono.just(exchange.errorResponse(error)))
			.map(this::describe);
	}

	private GatewayResponse describe(GatewayResponse response) {
		this.hints.forEach(response::header);
		if (response.status() == 401 && response.header(CHALLENGE) != null) {
			// For Basic a browser shows its own prompt, and never forgets the password.
			response.header(CHALLENGE,
					response.headers(CHALLENGE)
						.stream()
						.map((challenge) -> challenge.replaceFirst("^(?i)Basic\\b", "X-Basic"))
						.collect(Collectors.joining(", ")));
		}
		return response;
	}

}
