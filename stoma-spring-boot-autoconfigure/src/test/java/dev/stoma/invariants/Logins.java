package dev.stoma.invariants;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.function.Consumer;

import dev.stoma.policy.auth.OidcLogin;
import dev.stoma.store.SessionStore;
import dev.stoma.store.memory.MemoryStores;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.OpenIdProvider;

/** A session for each caller, which all trials share and which needs no refresh. */
final class Logins {

	static final String ISSUER = "https://id.test";

	static final SessionStore STORE = MemoryStores.sessions(new TestClock());

	private static final Map<Caller, String> IDS = new EnumMap<>(Caller.class);

	static {
		TestClock clock = new TestClock();
		try (OpenIdProvider provider = new OpenIdProvider(clock);
				TestGateway gateway = TestGateway.builder()
					.clock(clock)
					.bean("sessions", STORE)
					.policies(OidcLogin.of(provider.url(), "web")
						.issuer(ISSUER)
						.clientSecret(OpenIdProvider.CLIENT_SECRET))
					.build()) {
			provider.publishAs(ISSUER);
			for (Caller caller : EnumSet.complementOf(EnumSet.of(Caller.ANONYMOUS))) {
				provider.tokenResponse = new AccessToken(caller.jwt);
				Browser browser = new Browser(gateway);
				browser.logIn(provider, "/", (caller == Caller.OTHER_ANN) ? "ann" : caller.id(), caller.id());
				IDS.put(caller, browser.cookies().get("stoma-session"));
			}
		}
	}

	private Logins() {
	}

	/** The session's cookie, for either scheme. */
	static String cookies(Request request) {
		return "stoma-session=%1$s; __Host-stoma-session=%1$s".formatted(IDS.get(request.caller));
	}

	/**
	 * Not a lambda, which the provider's thread could not run until this class is
	 * initialised.
	 */
	private record AccessToken(String jwt) implements Consumer<Map<String, Object>> {

		@Override
		public void accept(Map<String, Object> response) {
			response.putAll(Map.of("access_token", this.jwt, "expires_in", 86_400));
		}

	}

}
