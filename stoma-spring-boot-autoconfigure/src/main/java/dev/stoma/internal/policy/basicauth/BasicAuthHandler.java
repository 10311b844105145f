package dev.stoma.internal.policy.basicauth;

import java.util.Base64;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code basic-auth}: reads the name and password, and has them checked.
 */
public final class BasicAuthHandler implements Authenticator {

	private final String challenge;

	private final Check check;

	public BasicAuthHandler(String challenge, Check check) {
		this.challenge = challenge;
		this.check = check;
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		String value = Credentials.header(exchange.request(), "authorization");
		String encoded = Credentials.afterScheme(value, "Basic");
		if (encoded == null) {
			return (value != null && value.regionMatches(true, 0, "Basic", 0, 5))
					? Mono.error(missingCredential(exchange)) : Mono.empty();
		}
		String pair = decode(encoded);
		// RFC 7617 bans control characters, and bcrypt would confuse a NUL with the end.
		if (pair == null || pair.indexOf(':') < 0 || pair.chars().anyMatch((c) -> c < ' ' || c == 127)) {
			throw invalidCredentials();
		}
		int colon = pair.indexOf(':');
		return this.check.admit(pair.substring(0, colon), pair.substring(colon + 1), exchange)
			.switchIfEmpty(Mono.error(this::invalidCredentials));
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return challenge(AuthErrors.unauthorized("A user name and password are required"));
	}

	private static @Nullable String decode(String encoded) {
		try {
			return Claims.utf8(Base64.getDecoder().decode(encoded));
		}
		catch (IllegalArgumentException ex) {
			return null;
		}
	}

	private GatewayException invalidCredentials() {
		return challenge(AuthErrors.unauthorized("The user name or password is not valid"));
	}

	@Override
	public GatewayException challenge(GatewayException refusal) {
		return AuthErrors.challenge(refusal, this.challenge);
	}

	/** Checks a name and password. */
	@FunctionalInterface
	public interface Check {

		/** Empty if they are wrong. */
		Mono<Admission> admit(String name, String password, GatewayExchange exchange);

	}

}
