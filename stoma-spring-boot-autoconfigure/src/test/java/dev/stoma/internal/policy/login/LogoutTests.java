package dev.stoma.internal.policy.login;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.internal.support.body.Json;
import dev.stoma.testing.Browser;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;

class LogoutTests extends LoginFixture {

	private Reply backChannel(String token) {
		return post("/auth/backchannel-logout", "logout_token=" + token,
				"Content-Type: application/x-www-form-urlencoded");
	}

	@Test
	void formEndsTheSessionAndGoesOnToTheProviderWithNoToken() {
		start(login().postLogoutPath("/bye"));
		logIn();
		Browser copy = this.browser.at(this.gateway);
		Browser elsewhere = loggedIn("ann", "ann-2");
		Reply reply = this.browser.send("POST", "/auth/logout", "", "Sec-Fetch-Mode: navigate",
				"Sec-Fetch-Site: same-origin");
		assertThat(reply.status()).isEqualTo(303);
		assertThat(location(reply)).startsWith(this.provider.url() + "/logout?");
		assertThat(OpenIdProvider.parameters(URI.create(location(reply)).getRawQuery()))
			.isEqualTo(Map.of("client_id", "web", "post_logout_redirect_uri", "http://localhost/bye"));
		assertThat(this.browser.cookies()).doesNotContainKey("stoma-session");
		copy.fetch("/").unauthorized();
		elsewhere.fetch("/").passed();
	}

	@Test
	void scriptGetsTheAddressWithTheLatestIdTokenIfThatIsAskedFor() {
		start(login().idTokenHint(true));
		logIn();
		advance(301);
		this.browser.fetch("/").passed();
		this.browser.fetch("POST", "/auth/logout")
			.passed()
			.says("{\"logoutUrl\":\"" + this.provider.url())
			.says("id_token_hint=" + this.provider.issued.get(this.provider.issued.size() - 1));
		assertThat(this.browser.fetch("POST", "/auth/logout").passed().text()).contains("client_id=web")
			.doesNotContain("id_token_hint");
	}

	@Test
	void providerWithNoLogoutPageIsPassedOver() {
		this.provider.metadata.remove("end_session_endpoint");
		this.provider.idClaims = (claims) -> claims.remove("sid");
		start(login());
		logIn();
		Browser copy = this.browser.at(this.gateway);
		this.browser.fetch("POST", "/auth/logout").says("{\"logoutUrl\":\"http://localhost/\"}");
		copy.fetch("/").unauthorized();
	}

	@Test
	void sessionEndsEvenIfTheProviderIsDown() {
		start(yaml("stoma.policies: [{LOGIN}]"));
		logIn();
		Browser copy = this.browser.at(this.gateway);
		this.provider.fail("/openid-configuration", 503, "");
		this.gateway.reload(expand("stoma.policies: [{LOGIN, max-age: 1h}]"));
		copy.fetch("/").passed();
		this.browser.fetch("POST", "/auth/logout").refused(502, "provider_error").says("logged out here");
		assertThat(this.browser.cookies()).doesNotContainKey("stoma-session");
		copy.fetch("/").unauthorized();
	}

	@Test
	void providerEndsOneSessionOrAllOfAUsers() {
		start(login());
		List<Browser> browsers = List.of(loggedIn("ann", "ann-1"), loggedIn("ann", "ann-2"), loggedIn("ann", "ann-3"),
				loggedIn("bob", "bob-1"));
		Supplier<Stream<Integer>> statuses = () -> browsers.stream().map((each) -> each.fetch("/").status());
		advance(301);
		assertThat(statuses.get()).containsOnly(200);
		assertThat(
				backChannel(this.provider.logoutToken((claims) -> claims.putAll(Map.of("sub", "ann", "sid", "ann-1"))))
					.passed()
					.headers()
					.getCacheControl())
			.isEqualTo("no-store");
		assertThat(statuses.get()).containsExactly(401, 200, 200, 200);
		backChannel(this.provider.logoutToken((claims) -> claims.put("sub", "ann"))).passed();
		assertThat(statuses.get()).containsExactly(401, 401, 401, 200);
		backChannel(this.provider.logoutToken((claims) -> {
			claims.put("sid", "bob-1");
			claims.remove("exp");
		})).passed();
		assertThat(statuses.get()).containsOnly(401);
	}

	@Test
	void sessionThatHasNoSidEndsByItsUser() {
		this.provider.idClaims = (claims) -> claims.remove("sid");
		start(login());
		logIn();
		backChannel(this.provider.logoutToken((claims) -> claims.putAll(Map.of("sub", "ann", "sid", "ann-1"))))
			.passed();
		this.browser.fetch("/").unauthorized();
	}

	@Test
	void replayedLogoutTokenSparesLaterSessions() {
		start(login());
		String token = this.provider
			.logoutToken((claims) -> claims.putAll(Map.of("sub", "ann", "exp", now() + 86_400)));
		backChannel(token).passed();
		logIn();
		backChannel(token).passed();
		advance(601);
		backChannel(token).refused(400, "invalid_request");
		this.browser.fetch("/").passed();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			iss    | "https://other.test"
			aud    | "other"
			events | {}
			events | null
			nonce  | "n"
			jti    | null
			iat    | null
			iat    | 1
			exp    | 1
			sid    | null
			sid    | 7
			""")
	void logoutTokenWithAWrongClaimEndsNothing(String claim, String value) {
		start(login());
		logIn();
		backChannel(this.provider.logoutToken((claims) -> {
			claims.put("sid", "ann-1");
			claims.compute(claim, (name, old) -> Json.parse(value));
		})).refused(400, "invalid_request");
		this.browser.fetch("/").passed();
	}

	@Test
	void whatIsNoLogoutTokenEndsNothing() {
		start(login());
		logIn();
		String good = this.provider.logoutToken((claims) -> claims.put("sub", "ann"));
		String payload = good.split("\\.")[1];
		List<String> bad = new ArrayList<>(this.provider.issued);
		bad.remove(good);
		bad.addAll(List.of("", "%zz", "a.b.c", "bnVsbA.e30.AA", Signing.part("{'alg':'none'}") + "." + payload + ".",
				good.substring(0, good.lastIndexOf('.')) + ".AAAA"));
		bad.forEach((token) -> backChannel(token).refused(400, "invalid_request"));
		backChannel("x".repeat(40_000)).refused(413, "body_too_large");
		this.browser.fetch("/").passed();
	}

}
