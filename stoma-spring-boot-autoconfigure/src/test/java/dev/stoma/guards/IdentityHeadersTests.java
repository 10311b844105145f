package dev.stoma.guards;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.MACSigner;
import dev.stoma.Policy;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** A client cannot speak for the gateway, and no two callers get one name. */
class IdentityHeadersTests extends GuardsFixture {

	private static final String FORWARDS = "{$JWT, forward-claims: {sub: x-user}}";

	private static final String FORGED = " + X-User: root + x_user: root + X.User: root";

	/** A route that tells the main server who is calling, and one more. */
	private static String beside(String open) {
		return "routes:\n  told: {path: /told, upstream: $MAIN, policies: [" + FORWARDS + "]}\n  open: {path: /open, "
				+ open + "}\n";
	}

	@ParameterizedTest
	@ValueSource(strings = { "without: [jwt-auth]", "policies: [{type: jwt-auth, enabled: false}]",
			"policies: [{$JWT}]", "policies: [{type: mock, name: jwt-auth, when: 'false'}]",
			"without: [jwt-auth], upstream: $OTHER" })
	void aChildThatDropsThePolicyDoesNotPassTheClientsValue(String child) {
		start("routes: {scope: {upstream: $MAIN, policies: [" + FORWARDS + "], routes: {open: {path: /open, " + child
				+ "}}}}");
		assertThat(send("/open + as {}" + FORGED).status()).isEqualTo(200);
		assertThat(received(child.contains("$OTHER") ? this.other : this.main, "x-user")).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "policies: [{$JWT, forward-claims: {sub: x-user}}]",
			"policies: [{$JWT, forward-claims: {sub: X_User}, enabled: false}]",
			"policies: [{$JWT, forward-claims: {sub: x-user}}], enabled: false",
			"policies: [{type: api-key-auth, keys: [{name: a, key: k}], identity-header: x-user}]",
			"policies: [{type: basic-auth, users: [{name: a, password: '{noop}p'}], identity-header: x-user}]",
			"policies: [{type: oauth2, tokens: [{name: a, token: t}], forward-claims: {sub: x-user}}]",
			"policies: [{type: any-of, policies: [{$JWT, forward-claims: {sub: x-user}}, {type: api-key-auth, keys: [{name: a, key: k}]}]}]",
			"policies: [{type: jws, secret: " + SECRET
					+ ", payload-source: embedded, forward-payload: true, forward-header-name: x-user}]",
			"policies: [{type: generate-jwt, algorithm: HS256, secret: " + SECRET + ", header-name: x-user}]",
			"policies: [{type: http-callout, url: $OTHER, set-headers: {x-user: \"#{json('id')}\"}}]",
			"policies: [{type: request-transform, set-headers: {x-user: '#{principal}'}}]",
			"policies: [{type: request-transform, set-headers: {x-user: '#{ip}'}}]",
			"policies: [{type: proxy, headers: {x-user: \"#{claim('sub')}\"}}]",
			"policies: [{$JWT, forward-claims: {sub: x-sub}}, {type: request-transform, rename-headers: {x-sub: x-user}}]",
			"policies: [{type: dynamic-routing, rules: [{condition: 'true', target: $MAIN, headers: {x-user: '#{principal}'}}]}]",
			"upstream: {url: $MAIN, headers: {x-user: '#{principal}'}}",
			"upstream: $OTHER, policies: [{type: fallback, upstream: {url: $MAIN, headers: {x-user: '#{principal}'}}}]" })
	void howeverOneRouteSetsTheHeaderNoOtherPassesIt(String told) {
		start("routes: {scope: {upstream: $MAIN, routes: {open: {path: /open}, told: {path: /told, " + told + "}}}}");
		assertOutcome("/open + X-Plain: kept" + FORGED, 200);
		assertThat(received(this.main, "x-user")).isEmpty();
		assertThat(received(this.main, "x-plain")).containsExactly("kept");
	}

	@ParameterizedTest
	@ValueSource(strings = { "upstream: $MAIN/v2", "upstream: http://LOCALHOST:$MAIN_PORT", "upstream: named",
			"upstream: {urls: [$MAIN, {url: $OTHER, weight: 0}]}", "upstream: $MAIN, policies: [cache, retry]",
			"upstream: $OTHER, policies: [{type: fallback, upstream: $MAIN}]",
			"upstream: $OTHER, policies: [{type: traffic-shadow, target: $MAIN}]",
			"upstream: $OTHER, policies: [{type: dynamic-routing, rules: [{condition: 'true', target: $MAIN}]}]",
			"upstream: $MAIN, policies: [{type: request-transform, rename-headers: {x-alias: x-user}}]",
			"upstream: $MAIN, policies: [{type: request-transform, when: 'false', set-headers: {x-user: guest}}]",
			"upstream: $MAIN, policies: [filter]" })
	void howeverARouteReachesTheServerItDoesNotPassTheHeader(String open) {
		this.other.answers(503, "down");
		start(configured("upstreams: {named: $MAIN}\n" + beside(open)).bean("filter",
				Policy.of((exchange, chain) -> chain
					.filter(exchange.mutate().request((request) -> request.header("x-more", "1")).build()))));
		send("/open + X-Alias: root" + FORGED);
		this.gateway.kit().awaitBackground();
		assertThat(received(this.main, "x-user")).isEmpty();
	}

	@Test
	void aServerThatIsNeverToldGetsTheClientsHeader() {
		start(beside("upstream: $OTHER"));
		send("/open + X-User: mine");
		assertThat(received(this.other, "x-user")).containsExactly("mine");
	}

	@Test
	void aRouteMaySetTheHeaderItself() {
		start(beside("upstream: $MAIN, policies: [{type: request-transform, set-headers: {x-user: guest}}]"));
		send("/open" + FORGED);
		assertThat(received(this.main, "x-user")).containsExactly("guest");
	}

	@Test
	void authorizationAndCookieAreLeftAlone() {
		start("""
				routes:
				  open: {path: /open, upstream: $MAIN}
				  told:
				    path: /told
				    upstream: {url: $MAIN, headers: {Cookie: "user=#{principal}", Accept-Language: "#{claim('locale')}"}}
				    policies: [{type: generate-jwt, algorithm: HS256, secret: %s}]
				"""
			.formatted(SECRET));
		send("/open + Authorization: Basic YTpi + Cookie: a=b + Accept-Language: de");
		assertThat(Stream.of("authorization", "cookie", "accept-language").map(this.main.last()::header))
			.containsExactly("Basic YTpi", "a=b", "de");
	}

	@Test
	void aCredentialThatAGuardCheckedIsTheClientsToSend() {
		start(beside("upstream: $MAIN, policies: [{type: api-key-auth, header-name: x-user, "
				+ "forward-credentials: true, keys: [{name: a, key: k}]}]"));
		assertOutcome("/open + X-User: k", 200);
		assertThat(received(this.main, "x-user")).containsExactly("k");
		assertOutcome("/open + X-User: k + X_User: root", 400);
	}

	@Test
	void aGuardCanStillJudgeAWithheldHeader() {
		start(beside(
				"upstream: $MAIN, policies: [{type: interrupt, condition: header('x-user') != null, status-code: 403}]"));
		assertOutcome("/open + X-User: root", 403);
	}

	@Test
	void theSettingNamesHeadersThatOnlyJavaCodeSets() {
		start("identity-headers: [X-User]\n" + route(""));
		send("/" + FORGED);
		assertThat(received(this.main, "x-user")).isEmpty();
		assertThatThrownBy(() -> reload("identity-headers: [Authorization]\n" + route("")))
			.hasMessageContainingAll("identity-headers", "line 2", "standard header");
	}

	@Test
	void aReloadThatBeginsToTellProtectsTheUnchangedRoutes() {
		start("routes: {open: {path: /open, upstream: $MAIN}}");
		reload(beside("upstream: $MAIN"));
		send("/open" + FORGED);
		assertThat(received(this.main, "x-user")).isEmpty();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			name: shop | {$JWT, forward-claims: {sub: x-user}}
			identity-headers: [x-user] | {$JWT}
			""")
	void theApplicationsHandlersAreProtectedWithoutARouteToo(String setting, String policy) {
		WebFilter handler = (exchange, chain) -> {
			exchange.getResponse()
				.getHeaders()
				.addAll("x-saw", List.copyOf(exchange.getRequest().getHeaders().keySet()));
			return exchange.getResponse().setComplete();
		};
		try (TestGateway kit = configured(
				setting + "\nroutes: {api: {path: /api/**, upstream: {local: true}, policies: [" + policy + "]}}")
			.build()) {
			WebTestClient.bindToWebHandler((exchange) -> Mono.empty())
				.webFilter(kit.filter(), handler)
				.build()
				.get()
				.uri("/me")
				.header("X_User", "root")
				.header("X-Plain", "kept")
				.exchange()
				.expectHeader()
				.values("x-saw", (names) -> assertThat(names).contains("X-Plain").doesNotContain("X_User"));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "upstream: $MAIN, policies: [" + FORWARDS + "]",
			"upstream: {url: $MAIN, headers: {x-user: '#{principal}'}}, policies: [{$JWT}]",
			"upstream: $MAIN, policies: [{$JWT}, {type: request-transform, set-headers: {x-user: '#{principal}'}}]",
			"upstream: $MAIN, policies: [{$JWT}, {type: proxy, headers: {x-user: \"#{claim('sub')}\"}}]",
			"upstream: $OTHER, policies: [{$JWT}, {type: http-callout, url: $MAIN, headers: {x-user: '#{principal}'}}]" })
	void differentCallersAreForwardedUnderDifferentNames(String route) {
		start("routes: {all: {path: /**, " + route + "}}");
		Map.of("admin", "admin", "admin ", "admin%20", " admin", "%20admin", "ad\\tmin", "ad%09min", "Ann Lee",
				"Ann Lee", "é", "%C3%A9", "%C3%A9", "%25C3%25A9", "100%", "100%", "a\\r\\nx: 1", "a%0D%0Ax: 1")
			.forEach((subject, sent) -> {
				assertOutcome("/ + as {sub: \"" + subject + "\"}", 200);
				assertThat(received(this.main, "x-user")).containsExactly(sent);
			});
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			[a, b] | a,b
			['a,b'] | a%2Cb
			[a, ' b'] | a,%20b
			""")
	void aCommaInAListsMemberMakesNoSecondMember(String claim, String sent) {
		start(route("{$JWT, forward-claims: {groups: x-groups}}"));
		send("/ + as {groups: " + claim + "}");
		assertThat(received(this.main, "x-groups")).containsExactly(sent);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			é | %C3%A9
			%C3%A9 | %25C3%25A9
			`ad\tmin` | ad%09min
			`admin ` | admin%20
			""")
	void aSignedPayloadIsForwardedWithoutLossToo(String payload, String sent) throws JOSEException {
		start(route("{type: jws, secret: " + SECRET + ", payload-source: embedded, forward-payload: true}"));
		JWSObject signed = new JWSObject(new JWSHeader(JWSAlgorithm.HS256), new Payload(payload));
		signed.sign(new MACSigner(SECRET));
		assertOutcome("/ + X-JWS-Signature: " + signed.serialize(), 200);
		assertThat(received(this.main, "x-jws-payload")).containsExactly(sent);
	}

}
