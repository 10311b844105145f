package dev.stoma.internal.policy.login;

import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.internal.support.http.Percent;
import dev.stoma.policy.auth.OidcLogin;
import dev.stoma.store.SessionStore;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.Mockito;

import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class LoginFlowTests extends LoginFixture {

	@Test
	void browserComesBackToItsPageAndItsTokenGoesUpstream() {
		start(login().forwardClaim("email", "x-email"));
		this.browser.setCookie("theme", "dark");
		Reply back = this.browser.logIn(this.provider, "/orders/a%20b?x=1&y=%2F", "ann", "ann-1");
		assertThat(location(back)).isEqualTo("http://localhost/orders/a%20b?x=1&y=%2F");
		assertThat(back.headers().getFirst("Set-Cookie"))
			.matches("stoma-session=[\\w-]{43}; Path=/; Http[Oo]nly; SameSite=Lax");
		this.provider.issued.forEach((token) -> assertThat(back.toString()).doesNotContain(token));
		this.browser.fetch("GET", "/orders", "Authorization: Bearer own", "X_Email: forged").passed();
		assertThat(this.gateway.upstream().last().request().headers("authorization"))
			.containsExactly("Bearer " + this.provider.accessToken);
		assertThat(Arrays.asList(forwarded("x-email"), forwarded("x_email"), forwarded("cookie"), caller().name()))
			.containsExactly("ann@shop.test", null, "theme=dark", "ann");
	}

	@Test
	void overHttpsOnlyAHostCookieCounts() {
		start(login());
		Reply back = this.browser.logIn(this.provider, "https://shop.test/", "ann", "ann-1");
		assertThat(back.headers().getOrEmpty("Set-Cookie"))
			.allSatisfy((line) -> assertThat(line).startsWith("__Host-stoma-session")
				.contains("; Secure", "; Path=/")
				.doesNotContain("Domain"));
		this.browser.fetch("https://shop.test/").passed();
		get("https://shop.test/", "Cookie: " + this.browser.cookieHeader().replace("__Host-", "")).unauthorized();
	}

	@Test
	void addressesAreThoseOfATrustedProxy() {
		start(TestGateway.builder().trustedProxies("127.0.0.1").policies(login()));
		String[] proxy = { "X-Forwarded-Proto: https", "X-Forwarded-Host: shop.test", "X-Forwarded-Prefix: /eu" };
		String callback = this.provider.authorize(location(this.browser.open("/orders?a", proxy)), "ann", "ann-1");
		assertThat(callback).startsWith("https://shop.test/eu/auth/callback?");
		assertThat(location(this.browser.open(callback.replace("https://shop.test/eu", ""), proxy)))
			.isEqualTo("https://shop.test/eu/orders?a");
		assertThat(this.browser.fetch("POST", "/auth/logout", proxy).text())
			.contains(Percent.encode("https://shop.test/eu/"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			302 | GET  | Accept: text/html,*/*
			302 | HEAD | Sec-Fetch-Mode: navigate
			401 | GET  | Accept: */*
			401 | GET  | Accept: text/html & Sec-Fetch-Mode: cors
			401 | GET  | Accept: text/html & X-Requested-With: XMLHttpRequest
			401 | GET  | Accept: text/html & Authorization: Bearer own
			401 | GET  | Accept: text/html & Connection: upgrade & Upgrade: websocket
			401 | POST | Sec-Fetch-Mode: navigate
			""")
	void onlyAPageLoadIsRedirected(int status, String method, String headers) {
		start(login());
		Reply reply = this.browser.send(method, "/a", null, headers.split(" & "));
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.headers().getCacheControl()).isEqualTo("no-store");
		assertThat(this.gateway.upstream().requests()).isEmpty();
	}

	@Test
	void tabsThatStartAtOnceAllFinishInAnyOrder() {
		start(login());
		List<Reply> starts = Stream.of("/a", "/b", "/c", "/d")
			.map((page) -> new Browser(this.gateway).open(page))
			.toList();
		starts.forEach(this.browser::keepCookies);
		advance(1);
		List<Browser> loading = new ArrayList<>();
		for (int tab : new int[] { 2, 0, 3, 1 }) {
			assertThat(location(this.browser.open(this.provider.authorize(location(starts.get(tab)), "ann", "ann-1"))))
				.isEqualTo("http://localhost/" + "abcd".charAt(tab));
			loading.add(this.browser.at(this.gateway));
		}
		loading.forEach((tab) -> tab.open("/").passed());
		this.browser.fetch("POST", "/auth/logout").passed();
		loading.forEach((tab) -> tab.fetch("/").unauthorized());
	}

	@Test
	void abandonedAttemptsLeaveOneCookieAndNothingInTheStore() {
		SessionStore store = Mockito.mock(SessionStore.class);
		start(TestGateway.builder().bean("sessions", store).policies(login().sessionSecret(Signing.SECRET)));
		IntStream.range(0, 50).forEach((i) -> location(this.browser.open("/page" + i)));
		assertThat(this.browser.cookieHeader()).hasSizeLessThan(100);
		Mockito.verifyNoInteractions(store);
		advance(30 * 60);
		assertThat(this.browser.cookies()).isEmpty();
	}

	@Test
	void eachLoginGetsANewIdAndEndsTheOldSession() {
		start(login());
		this.browser.setCookie("stoma-session", "x".repeat(43));
		logIn();
		Browser before = this.browser.at(this.gateway);
		assertThat(before.cookies()).doesNotContainValue("x".repeat(43));
		advance(1);
		logIn();
		before.fetch("/").unauthorized();
		this.browser.fetch("/").passed();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/auth/login                                   | /
			/auth/login?return_to=%2Fa%3Fb%23%2Fc         | /a?b#/c
			/auth/login?return_to=/caf%C3%A9+x            | /caf%C3%A9%20x
			/auth/login?return_to=http://localhost/a      | /a
			http://localhost//other.test/a                | //other.test/a
			""")
	void returnAddressIsOnThisOrigin(String from, String to) {
		start(login());
		assertThat(location(this.browser.open(callbackFrom(from)))).isEqualTo("http://localhost" + to);
	}

	@ParameterizedTest
	@ValueSource(strings = { "https://other.test/", "//other.test", "/\\other.test", "/\t/other.test", "@other.test",
			"http://localhost.other.test/", "javascript:alert(1)", "/a\r\nX: y" })
	void returnAddressElsewhereIsRefused(String address) {
		start(login());
		assertErrorPage(this.browser.open("/auth/login?return_to=" + Percent.encode(address)), 400,
				"must be a path on this site");
	}

	@Test
	void longAddressStillFitsTheCallback() {
		start(login());
		String longest = "/a?" + "b".repeat(1497);
		assertThat(callbackFrom(longest)).hasSizeLessThan(2500);
		String callback = callbackFrom(longest + "b");
		assertThat(location(this.browser.open(callbackFrom(longest)))).endsWith(longest);
		assertThat(location(this.browser.open(callback))).isEqualTo("http://localhost/a");
	}

	@Test
	void claimsComeFromBothTokens() {
		this.provider.accessClaims = (claims) -> claims
			.putAll(Map.of("realm_access", Map.of("roles", List.of("admin")), "sub", "ann@api", "tier", "gold"));
		this.provider.idClaims = (claims) -> claims.put("realm_access", Map.of("roles", List.of("staff")));
		start(yaml(
				"""
						stoma.policies:
						  - {LOGIN, roles-claim: realm_access.roles, scopes: [orders], forward-token: false}
						  - {type: rbac, roles: [admin], permissions: [orders], condition: "principal == 'ann' and hasRole('staff') and claim('tier') == 'gold'"}
						"""));
		get("/auth/me", "Accept: application/json").unauthorized().challenges("Session realm=\"login\"");
		logIn();
		this.browser.fetch("/").passed();
		assertThat(forwarded("authorization")).isNull();
		Reply me = this.browser.fetch("/auth/me")
			.passed()
			.says("{\"name\":\"ann\",\"roles\":[\"admin\",\"staff\"],\"scopes\":[\"openid\",\"orders\"]")
			.says("ann@shop.test");
		assertThat(me.text()).doesNotContain("nonce", "gold", "eyJ");
		assertThat(me.headers().getCacheControl()).isEqualTo("no-store");
	}

	@Test
	void opaqueTokenWithNoLifetimeServes() {
		this.provider.tokenResponse = (response) -> response
			.putAll(Map.of("access_token", "opaque", "expires_in", 0, "scope", "read"));
		start(login().nameClaim("email"));
		logIn();
		this.browser.fetch("/").passed();
		assertThat(List.of(forwarded("authorization"), caller().name(), caller().scopes()))
			.containsExactly("Bearer opaque", "ann@shop.test", Set.of("read"));
	}

	@Test
	void optionsShapeTheRequestToTheProvider() {
		start(OidcLogin.of(this.provider.url(), "web")
			.privateKey(Signing.pem(Signing.pair("RS256").getPrivate()))
			.pathPrefix("/.id/shop")
			.authorizationParameter("audience", "https://api.test"));
		String asked = location(this.browser.open("/auth/me"));
		assertThat(OpenIdProvider.parameters(URI.create(asked).getRawQuery()))
			.containsEntry("audience", "https://api.test")
			.containsEntry("scope", "openid profile email")
			.containsEntry("redirect_uri", "http://localhost/.id/shop/callback");
		this.browser.open(this.provider.authorize(asked, "ann", "ann-1"));
		this.browser.fetch("/.id/shop/me").passed();
		assertThat(this.browser.cookies()).containsKey("stoma-session-_id-shop");
	}

	@Test
	void sessionEndsWhenIdleAndAtItsMaxAge() {
		start(login());
		logIn();
		Browser idle = loggedIn("bob", "bob-1");
		for (int minutes = 29; minutes < 12 * 60; minutes += 29) {
			advance(29 * 60);
			this.browser.fetch("/").passed();
			if (minutes == 58) {
				idle.fetch("/").unauthorized();
			}
		}
		advance(24 * 60);
		this.browser.fetch("/").unauthorized();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			path-prefix: auth/                     | plain path
			path-prefix: /a/../b                   | plain path
			post-logout-path: 'https://other.test' | path of the gateway
			allowed-origins: ['*']                 | any site could act
			allowed-origins: [shop.test]           | 'allowed-origins'
			session-secret: too-short-to-use       | at least 32 bytes
			session-secret: []                     | session-secret
			scopes: ['a b']                        | one ASCII word
			authorization-parameters: {state: x}   | for the gateway to set
			idle-timeout: 0s                       | from 1s
			idle-timeout: 13h                      | Has no effect
			key-id: k                              | Has no effect
			forward-claims: {sub: Authorization}   | already uses the header
			""", quoteCharacter = '"')
	void faultyOptionStopsTheStart(String option, String fault) {
		assertThatThrownBy(() -> start(yaml("stoma.policies: [{LOGIN, " + option + "}]"))).hasMessageContaining(fault)
			.hasMessageNotContaining("too-short-to-use");
	}

	@Test
	void storeOutsideTheGatewayNeedsASecret() {
		assertThatThrownBy(
				() -> start(TestGateway.builder().bean("sessions", Mockito.mock(SessionStore.class)).policies(login())))
			.hasMessageContainingAll("session-secret", "openssl rand");
	}

}
