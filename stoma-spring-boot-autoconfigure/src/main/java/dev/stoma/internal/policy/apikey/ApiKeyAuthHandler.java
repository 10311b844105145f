package dev.stoma.internal.policy.apikey;

import java.util.Map;
import java.util.function.Function;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.internal.admin.SignInHints;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.internal.support.Monos;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code api-key-auth}.
 *
 * @param header the header that carries the key
 * @param parameter the query parameter to read if the header has no key
 * @param lookUp gives the admission for a key, or nothing if the key is unknown
 */
public record ApiKeyAuthHandler(String header, @Nullable String parameter,
		Function<String, Mono<Admission>> lookUp) implements Authenticator, SignInHints {

	private static final String CHALLENGE = "ApiKey realm=\"api\"";

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		String inHeader = Credentials.header(exchange.request(), this.header);
		String inQuery = (this.parameter != null) ? Credentials.query(exchange.request(), this.parameter) : null;
		String key = (inHeader != null) ? HeaderText.readable(inHeader) : inQuery;
		if (key == null) {
			return Mono.empty();
		}
		Mono<Admission> found = this.lookUp.apply(key);
		return (Monos.knownValue(found) != null) ? found
				: found.switchIfEmpty(Mono.error(() -> challenge(AuthErrors.unauthorized("The API key is not valid"))));
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return challenge(AuthErrors.unauthorized("An API key is required"));
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return AuthErrors.challenge(refusal, CHALLENGE);
	}

	@Override
	public Map<String, String> signInHints() {
		return Map.of(KEY_HEADER, this.header);
	}

}
