package dev.stoma.internal.policy.login;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Browser;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;

import static dev.stoma.testing.Browser.location;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

/** The log-in beside other policies and routes, and through reloads. */
class LoginBesideOthersTests extends LoginFixture {

	private void answerWithTheCaller(String... headers) {
		this.gateway.upstream().always((exchange) -> {
			GatewayResponse response = GatewayResponse.text("for " + exchange.identity());
			Stream.of(headers)
				.map((line) -> line.split(": "))
				.forEach((header) -> response.addHeader(header[0], header[1]));
			return Mono.just(response);
		});
	}

	@ParameterizedTest
	@ValueSource(strings = { "jwt, login", "login, jwt" })
	void anyOfServesApiClientsAndBrowsers(String order) {
		start(yaml("""
				stoma:
				  definitions:
				    login: {LOGIN, forward-claims: {sub: x-user}}
				    jwt: {type: jwt-auth, secret: "${JWT_SECRET}"}
				  policies: [{type: any-of, policies: [%s]}]
				""".formatted(order)));
		String bearer = Signing.bearer(Signing.token("'sub':'robot'"));
		post("/", "", bearer, "Origin: https://other.test", "X-User: ann").passed();
		assertThat(Arrays.asList(caller().name(), forwarded("x-user"))).containsExactly("robot", null);
		post("/", "", "Authorization: Bearer bad", "Origin: https://other.test").unauthorized();
		this.browser.open("/", "Authorization: Bearer bad").unauthorized();
		assertThat(get("/").unauthorized().headers().getOrEmpty("WWW-Authenticate")).containsExactlyInAnyOrder(BEARER,
				"Session realm=\"login\"");
		assertThat(location(this.browser.logIn(this.provider, "/a", "ann", "ann-1"))).endsWith("/a");
		this.browser.fetch("POST", "/").passed();
		assertThat(forwarded("x-user")).isEqualTo("ann");
		this.browser.send("POST", "/", "", "Sec-Fetch-Site: same-site").refused(403, "forbidden");
		this.browser.send("POST", "/", "", "Sec-Fetch-Site: same-site", bearer).passed();
		assertThat(Arrays.asList(caller().name(), forwarded("cookie"))).containsExactly("robot", null);
	}

	@Test
	void optionalAnyOfRedirectsOnlyWhereACallerIsNeeded() {
		start(yaml(
				"""
						stoma:
						  policies: [{type: any-of, optional: true, policies: [{type: jwt-auth, secret: "${JWT_SECRET}"}, {LOGIN}]}]
						  routes: {shop: {path: /**}, staff: {path: /staff, policies: [rbac]}}
						"""));
		this.browser.open("/").passed();
		this.browser.open("/", "Authorization: Bearer bad").unauthorized();
		assertThat(this.provider.calls).isEmpty();
		this.browser.logIn(this.provider, "/staff", "ann", "ann-1");
		this.browser.open("/staff").passed();
	}

	@Test
	void optionalAndRequiredShareTheirSessions() {
		start(yaml("""
				stoma.routes:
				  shop: {path: /**, policies: [{LOGIN, optional: true, forward-claims: {sub: x-user}}]}
				  staff: {path: /staff, policies: [{LOGIN, optional: true}, rbac]}
				  account: {path: /account, policies: [{LOGIN}]}
				"""));
		this.browser.open("/", "X-User: ann").passed();
		assertThat(Arrays.asList(caller(), forwarded("x-user"), forwarded("authorization"))).containsOnlyNulls();
		post("/hook", "", "Sec-Fetch-Site: cross-site").passed();
		this.browser.setCookie("stoma-session", "damaged");
		this.browser.open("/").unauthorized().says("damaged");
		this.browser.open("/").passed();
		this.browser.fetch("/staff").unauthorized().challenges("Session realm=\"login\"");
		location(this.browser.open("/account"));
		this.browser.logIn(this.provider, "/staff", "ann", "ann-1");
		Stream.of("/account", "/staff", "/").forEach((page) -> this.browser.open(page).passed());
		assertThat(forwarded("x-user")).isEqualTo("ann");
		this.browser.send("POST", "/", "", "Sec-Fetch-Site: same-site").refused(403, "forbidden");
		advance(3600);
		this.browser.open("/").passed();
		assertThat(Arrays.asList(caller(), forwarded("cookie"))).containsOnlyNulls();
		this.gateway.upstream().next(401);
		assertThat(this.browser.open("/").status()).isEqualTo(401);
	}

	@Test
	void doubtfulCombinationsAreReported() {
		assertThatThrownBy(() -> start(yaml("stoma.policies: [{type: any-of, policies: [{LOGIN, optional: true}]}]")))
			.hasMessageContaining("on any-of itself");
		assertThatThrownBy(() -> start(yaml(
				"stoma.routes: {a: {path: /a, policies: [{LOGIN}]}, b: {path: /b, policies: [{LOGIN, max-age: 1h}]}}")))
			.hasMessageContaining("Another policy, with other options, serves /auth/login");
		assertThatThrownBy(() -> start(yaml("stoma.policies: [{LOGIN}, {type: cache, priority: 5}]")))
			.hasMessageContaining("inside the cache");
	}

	@Test
	void sessionOfOneLoginIsNoneOfAnothers() {
		try (OpenIdProvider staff = new OpenIdProvider(this.clock)) {
			start(yaml(
					"""
							stoma.routes:
							  shop: {path: /**, policies: [{LOGIN}]}
							  staff:
							    path: /**
							    hosts: [staff.test]
							    policies: [{type: oidc-login, issuer-uri: "${STAFF}", client-id: web, client-secret: "${CLIENT_SECRET}"}]
							""")
				.property("STAFF", staff.url()));
			String callback = callbackFrom("/");
			assertErrorPage(this.browser.open(callback.replace("localhost", "staff.test")), 400,
					"not one that this browser was given");
			this.browser.open(callback);
			this.browser.fetch("http://staff.test/").unauthorized();
			this.browser.logIn(staff, "http://staff.test/", "ann", "ann-1");
			this.browser.fetch("http://staff.test/").passed();
		}
	}

	@Test
	void cookieReachesNoUpstreamShadowFallbackCalloutOrLog(CapturedOutput log) {
		try (LiveGateway side = LiveGateway.of(TestGateway.builder())) {
			start(yaml(
					"""
							stoma:
							  definitions: {login: {LOGIN}}
							  policies:
							    - {type: request-log, log-request-body: true, log-response-body: true, fields: {cookies: "#{header('cookie')}"}}
							    - {type: traffic-shadow, target: "${SIDE}", methods: [GET, POST], forward-credentials: true}
							    - {type: request-transform, set-headers: {x-copy: "#{header('cookie')}"}}
							  routes:
							    app: {path: /app, policies: [login, {type: fallback, upstream: "${SIDE}"}]}
							    skipped: {path: /skipped, policies: [{LOGIN, skip: "method == 'GET'"}]}
							    open: {path: /open, policies: [{type: http-callout, url: "${SIDE}", headers: {cookie: "#{header('cookie')}"}}]}
							    wire: {path: /wire, upstream: "${SIDE}"}
							""")
				.property("SIDE", side.url()));
			this.browser.setCookie("theme", "dark");
			this.browser.logIn(this.provider, "/app", "ann", "ann-1");
			this.gateway.upstream().next(503);
			Stream.of("/app", "/app", "/skipped", "/open", "/wire", "/auth/me")
				.forEach((path) -> this.browser.fetch(path).passed());
			post("/auth/backchannel-logout",
					"logout_token=" + this.provider.logoutToken((claims) -> claims.put("sub", "bob")),
					"Content-Type: application/x-www-form-urlencoded")
				.passed();
			this.gateway.awaitBackground();
			assertThat(Stream.of(this.gateway, side.kit()).flatMap((each) -> each.upstream().requests().stream()))
				.hasSizeGreaterThan(10)
				.allSatisfy((request) -> assertThat(request.request().path() + request.request().headers())
					.contains("theme=dark")
					.doesNotContain("stoma-session", "/auth/"));
			await().until(() -> log.getAll().contains("\"path\":\"/auth/backchannel-logout\""));
			assertThat(log.getAll()).contains("\"path\":\"/auth/callback\"", "theme=dark")
				.doesNotContain(this.browser.cookies().get("stoma-session"));
		}
	}

	@Test
	void shadowGetsNoTokenAndAnOuterFallbackNeedsTheSession() {
		try (LiveGateway side = LiveGateway.of(TestGateway.builder())) {
			start(yaml("""
					stoma.routes:
					  shadowed: {path: /shadowed, policies: [{LOGIN}, {type: traffic-shadow, target: "${SIDE}"}]}
					  spare: {path: /spare, policies: [{LOGIN}, {type: fallback, priority: 2, upstream: "${SIDE}"}]}
					""").property("SIDE", side.url()));
			logIn();
			this.browser.fetch("/shadowed").passed();
			this.gateway.awaitBackground();
			assertThat(side.kit().upstream().last().header("authorization")).isNull();
			this.gateway.upstream().next(503);
			this.browser.fetch("/spare").passed();
			assertThat(side.kit().upstream().last().header("authorization")).endsWith(this.provider.accessToken);
			this.provider.fail("/token", 503, "");
			advance(301);
			this.browser.fetch("/spare").refused(502, "provider_error");
			assertThat(side.kit().upstream().requests()).hasSize(2);
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			cache                              | X-None: 1
			cache                              | Cache-Control: max-age=60
			cache                              | Cache-Control: public, max-age=60 & Vary: Cookie
			cache                              | Cache-Control: public, max-age=60 & Vary: Authorization
			{type: cache, per-identity: true}  | Cache-Control: max-age=60
			""")
	void cacheKeepsUsersAndVisitorsApart(String cache, String headers) {
		start(yaml("stoma.policies: [{LOGIN, optional: true}, " + cache + "]"));
		answerWithTheCaller(headers.split(" & "));
		Map<String, Browser> callers = Map.of("ann", loggedIn("ann", "ann-1"), "bob", loggedIn("bob", "bob-1"), "null",
				this.browser);
		for (String name : List.of("ann", "bob", "null", "ann", "bob", "null")) {
			assertThat(callers.get(name).fetch("/").text()).isEqualTo("for " + name);
		}
	}

	@Test
	void usersOwnEntryOutlivesARefreshButNotTheSession() {
		start(yaml("stoma.policies: [{LOGIN}, {type: cache, per-identity: true, ttl: 1h}]"));
		logIn();
		this.browser.fetch("/");
		advance(301);
		assertThat(this.browser.fetch("/").headers().getFirst("x-cache")).isEqualTo("HIT");
		Browser copy = this.browser.at(this.gateway);
		this.browser.fetch("POST", "/auth/logout");
		copy.fetch("/").unauthorized();
	}

	@Test
	void ownPathsAreKeptApartEvenIfAGlobalPolicyMakesThemPublic() {
		start(yaml("""
				stoma.policies:
				  - {LOGIN}
				  - cache
				  - {type: response-transform, set-headers: {cache-control: "public, max-age=60"}}
				"""));
		loggedIn("ann", "ann-1").fetch("/auth/me").says("ann@");
		loggedIn("bob", "bob-1").fetch("/auth/me").says("bob@");
		get("/auth/me").unauthorized();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			X-None: 1                                             | private
			Cache-Control: max-age=60 & Cache-Control: immutable  | private, max-age=60, immutable
			Cache-Control: private="x", max-age=60                | private, private="x", max-age=60
			Cache-Control: max-age=60, Public                     | max-age=60, Public
			Cache-Control: s-maxage=60                            | s-maxage=60
			Cache-Control: no-store                               | no-store
			""")
	void cachesInFrontMayShareOnlyWhatTheUpstreamAllows(String headers, String sent) {
		start(login());
		logIn();
		answerWithTheCaller(headers.split(" & "));
		assertThat(this.browser.fetch("/").headers().getOrEmpty("Cache-Control")).containsExactly(sent);
	}

	@Test
	void generatedTokenDoesNotExpireWithAnOldIdToken() {
		start(yaml("stoma.policies: [{LOGIN}, {type: generate-jwt, algorithm: HS256, secret: \"${JWT_SECRET}\"}]"));
		logIn();
		this.provider.tokenResponse = (response) -> response.remove("id_token");
		advance(600);
		this.browser.fetch("/").passed();
		assertThat(((Number) SessionTokens.claimsOf(forwarded("authorization").substring(7)).get("exp")).longValue())
			.isEqualTo(now() + 300);
	}

	@Test
	void sessionsAndAttemptsOutliveAReloadWhoseOptionsThenHold() {
		start(yaml("stoma.policies: [{LOGIN}]"));
		Browser bob = loggedIn("bob", "bob-1");
		advance(120);
		String callback = callbackFrom("/a");
		this.gateway.reload(expand(
				"stoma.routes.app: {path: /**, policies: [{LOGIN, name: renamed, max-age: 3m, forward-claims: {sub: x-user}}]}"));
		bob.fetch("/").passed();
		assertThat(forwarded("x-user")).isEqualTo("bob");
		location(this.browser.open(callback));
		advance(60);
		bob.fetch("/").unauthorized();
		this.gateway.reload("stoma.routes.app: {path: /**}");
		assertThat(this.browser.fetch("/auth/me").text()).isEqualTo("ok");
		assertThat(forwarded("cookie")).isNull();
	}

	@Test
	void secretsRotate() {
		String policy = expand("stoma.policies: [{LOGIN, session-secret: [%s]}]");
		String next = "n".repeat(32);
		start(yaml(policy.formatted(Signing.SECRET)));
		logIn();
		Browser idle = loggedIn("bob", "bob-1");
		this.gateway.reload(policy.formatted(next + ", " + Signing.SECRET));
		advance(301);
		this.browser.fetch("/").passed();
		this.gateway.reload(policy.formatted(next));
		this.browser.fetch("/").passed();
		idle.fetch("/").unauthorized();
	}

}
