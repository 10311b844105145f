package dev.stoma.internal.policy.login;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;

import dev.stoma.internal.support.body.Json;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;

import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;

/** Each bad input ends in a page or a JSON error that says what happened. */
class BadLoginTests extends LoginFixture {

	@BeforeEach
	void startGateway() {
		start(login());
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			state=[^&]*     | state=wrong              | not one that this browser was given
			state=[^&]*     | x=y                      | not one that this browser was given
			state=[^&]*     | state=bnVsbA....         | not one that this browser was given
			.{30}&iss       | &iss                     | not one that this browser was given
			iss=[^&]*       | iss=https://other.test   | not from the identity provider that was asked
			&iss=[^&]*      | ''                       | not from the identity provider that was asked
			code=[^&]*      | x=y                      | has no code
			code=[^&]*      | error=invalid_scope      | answered invalid_scope
			code=[^&]*      | error=%3Cscript%3E       | answered unknown_error
			[?].*           | ''                       | not one that this browser was given
			[?].*           | ?response=a.b            | not an answer
			""")
	void damagedCallbackNeverReachesTheTokenEndpoint(String part, String replacement, String message) {
		assertErrorPage(this.browser.open(callbackFrom("/a").replaceFirst(part, replacement)), 400, message);
		assertThat(this.provider.grants).isEmpty();
	}

	@Test
	void providersErrorOffersAnotherTryAtTheSamePage() {
		String callback = callbackFrom("/a?b").replaceFirst("code=[^&]*",
				"error=access_denied&error_description=Call+555");
		Reply page = this.browser.open(callback);
		assertErrorPage(page, 403, "href=\"http://localhost/auth/login?return_to=%2Fa%3Fb\"");
		assertThat(page.text()).doesNotContain("555");
		this.browser.fetch(callback).refused(403, "login_denied");
	}

	@Test
	void callbackOfAnotherBrowserLogsNobodyIn() {
		String callback = callbackFrom("/a");
		Browser victim = new Browser(this.gateway);
		assertErrorPage(victim.open(callback), 400, "cookies are blocked");
		victim.open("/b");
		assertErrorPage(victim.open(callback), 400, "not one that this browser was given");
		assertThat(this.provider.grants).isEmpty();
	}

	@Test
	void stolenCodeIsOfNoUseInAnotherAttempt() {
		String stolen = OpenIdProvider
			.parameters(
					URI.create(this.provider.authorize(location(new Browser(this.gateway).open("/")), "bob", "bob-1"))
						.getRawQuery())
			.get("code");
		assertErrorPage(this.browser.open(callbackFrom("/a").replaceFirst("code=[^&]*", "code=" + stolen)), 400,
				"refused the code");
	}

	@Test
	void replayedCodeIsNotSentAgainAndTheSessionStays() {
		String callback = callbackFrom("/a");
		location(this.browser.open(callback));
		assertErrorPage(this.browser.open(callback), 400, "used already");
		assertThat(this.provider.grants).hasSize(1);
		this.browser.fetch("/").passed();
	}

	@Test
	void attemptExpires() {
		String callback = callbackFrom("/a");
		advance(20 * 60);
		callbackFrom("/b");
		advance(10 * 60);
		assertErrorPage(this.browser.open(callback), 400, "took too long");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			iss   | "https://other.test" | iss
			aud   | "other"              | aud
			aud   | null                 | aud
			azp   | "other"              | azp
			nonce | "other"              | nonce
			nonce | null                 | nonce
			sub   | ""                   | subject
			sub   | null                 | sub
			exp   | 1                    | Expired
			exp   | null                 | exp
			exp   | "soon"               | wrong type
			iat   | 99999999999          | compare the clocks
			""")
	void idTokenWithAWrongClaimIsRefused(String claim, String value, String logged, CapturedOutput log) {
		this.provider.idClaims = (claims) -> claims.put(claim, Json.parse(value));
		assertErrorPage(logIn(), 502, "provider_error");
		assertThat(log.getAll()).containsPattern("could not accept an ID token: .*" + logged);
	}

	@ParameterizedTest
	@ValueSource(strings = { "missing", "unsigned", "HS256", "other key" })
	void idTokenThatTheProviderDidNotSignIsRefused(String kind) {
		this.provider.tokenResponse = (response) -> {
			String payload = response.get("id_token").toString().split("\\.")[1];
			String claims = new String(Base64.getUrlDecoder().decode(payload), StandardCharsets.UTF_8);
			response.put("id_token", switch (kind) {
				case "missing" -> null;
				case "unsigned" -> Signing.part("{'alg':'none'}") + "." + payload + ".";
				case "HS256" -> Signing.jws("HS256", null, "", claims);
				default -> Signing.jws("ES256", Signing.generate("EC", 256), "", claims);
			});
		};
		assertErrorPage(logIn(), 502, "provider_error");
	}

	@Test
	void providersNewKeyIsFetched() {
		logIn();
		advance(11);
		this.provider.keys = Signing.generate("EC", 256);
		loggedIn("bob", "bob-1").fetch("/").passed();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/token", "/keys" })
	void outageDuringTheCallbackIsReported(String path) {
		this.provider.fail(path, 503, "");
		assertErrorPage(logIn(), 502, "Bad Gateway");
	}

	@Test
	void providerThatIsDownOrSilentIsReported(CapturedOutput log) {
		this.provider.fail("/openid-configuration", 500, "");
		assertErrorPage(this.browser.open("/a"), 502, "return_to=%2Fa");
		this.browser.fetch("/a").unauthorized();
		assertThat(log.getAll()).containsPattern("discovery at .* failed: the status was 500");
		this.provider.recover();
		start(login().providerTimeout(Duration.ofSeconds(1)));
		this.provider.hold();
		assertErrorPage(logIn(), 502, "could not be reached");
	}

	@Test
	void wrongClientSecretIsNamedInTheLog(CapturedOutput log) {
		start(login().clientSecret("wrong"));
		assertErrorPage(logIn(), 502, "provider_error");
		assertThat(log.getAll()).contains("401 invalid_client");
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 42, 43, 6000 })
	void damagedCookieIsReplacedByOneLogin(int length) {
		this.browser.setCookie("stoma-session.count", "-" + "9".repeat(length));
		this.browser.setCookie("stoma-session.login-a b", "a".repeat(43));
		this.browser.setCookie("stoma-session.login-x", "%".repeat(length));
		this.browser.setCookie("stoma-session", "%".repeat(length));
		this.browser.at(this.gateway).fetch("/").unauthorized();
		this.browser.logIn(this.provider, "/", "ann", "ann-1");
		this.browser.open("/").passed();
		assertThat(forwarded("cookie")).isNull();
	}

	@Test
	void secondSessionCookieIsIgnoredIfDamagedAndOtherwiseRefused() {
		logIn();
		this.browser.open("/", "Cookie: stoma-session=old").passed();
		assertErrorPage(this.browser.open("/", "Cookie: stoma-session=" + "a".repeat(43)), 400, "two session cookies");
	}

	@Test
	void gatewaysThatShareNoStoreCauseNoEndlessLoop(CapturedOutput log) {
		try (TestGateway other = TestGateway.builder().clock(this.clock).policies(login()).build()) {
			Reply page = this.browser.open("/a");
			int logins = 0;
			for (; page.status() == 302 && logins < 10; logins++) {
				this.browser
					.keepCookies(this.browser.at(other).open(this.provider.authorize(location(page), "ann", "ann-1")));
				page = this.browser.open("/a");
			}
			assertThat(logins).isEqualTo(3);
			assertErrorPage(page, 500, "login_loop");
			assertThat(log.getAll()).contains("need stoma.store: redis");
			location(this.browser.open("/a"));
		}
	}

	@ParameterizedTest
	@CsvSource({ "POST, login, GET", "POST, callback, GET", "PUT, me, GET", "GET, logout, POST",
			"GET, backchannel-logout, POST" })
	void eachPathTakesOneMethod(String method, String path, String allowed) {
		logIn();
		assertThat(this.browser.fetch(method, "/auth/" + path)
			.refused(405, "method_not_allowed")
			.headers()
			.getFirst("Allow")).isEqualTo(allowed);
		this.browser.fetch("/").passed();
	}

}
