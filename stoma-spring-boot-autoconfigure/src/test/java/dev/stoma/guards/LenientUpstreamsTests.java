package dev.stoma.guards;

import java.util.stream.Stream;

import dev.stoma.testing.RawConnection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * What a lenient upstream, a fallback or a cache might take otherwise than the policy
 * did.
 */
class LenientUpstreamsTests extends GuardsFixture {

	private static final String FILTER = "{type: resource-filter, mode: deny, fields: [password]}";

	@Test
	void aCredentialThatACalloutJudgedKeepsTheResponseFromOthers() {
		start(route("{type: http-callout, url: $OTHER, headers: {x-session: \"#{header('x-session')}\"}}, cache"));
		assertThat(Stream.of("ann", "bob", "ann").map((caller) -> send("/a + x-session: " + caller).header("x-cache")))
			.containsExactly("MISS", "MISS", "HIT");
	}

	@ParameterizedTest
	@ValueSource(strings = { "X-Original-URL: /other", "x_rewrite_url: /other", "X-HTTP-Method: DELETE" })
	void anOverrideDoesNotPoisonTheCache(String header) {
		start(route("cache"));
		send("/a + " + header);
		assertThat(send("/a").header("x-cache")).isEqualTo("MISS");
	}

	@Test
	void aFallbackDoesNotGetTheClientsValueInPlaceOfTheGateways() {
		start(route(
				"{$JWT}, {type: fallback, upstream: $OTHER, priority: 45}, {type: request-transform, set-query: {u: '#{principal}'}}, {type: proxy, headers: {x-tier: free}}"));
		this.main.answers(503, "down");
		send("/a?U=bob&x=1 + as {} + x-tier: gold");
		assertThat(this.other.last().target()).isEqualTo("/a?x=1");
		assertThat(received(this.other, "x-tier")).isEmpty();
	}

	@Test
	void aRedactorIsNotLostUnawares() {
		start("edition: 2\nroutes: {people: {path: /people, upstream: $MAIN, policies: [" + FILTER
				+ "], routes: {all: {path: /**}, one: {path: /one, policies: [" + FILTER.replace("password", "pin")
				+ "]}}}, open: {path: /**, upstream: $MAIN}}");
		assertThat(this.warnings).singleElement()
			.asString()
			.contains("removals are then not made", "without: [resource-filter]");
		assertOutcome("/People/x", 400);
		String edit = "{type: response-transform, set-headers: {x-a: b}}";
		start("policies: [" + edit + "]\n" + route(edit.replace("x-a", "x-b")));
		assertThat(this.warnings).isEmpty();
	}

	@Test
	void aJudgedValueCannotBePaddedOrExtended() {
		start("routes: {query: {path: /q, upstream: $MAIN, policies: [{$JWT}, {type: rbac, condition: \"query('u') == principal\"}]}, set: {path: /s, upstream: $MAIN, policies: [{$JWT}, {type: request-transform, set-query: {u: '#{principal}'}}]}, param: {path: '/users/{id}/**', upstream: $MAIN, policies: [{$JWT}, {type: rbac, condition: \"param('id') == principal\"}]}, cookie: {path: /c, upstream: $MAIN, policies: [{$JWT}, {type: rbac, condition: \"cookie('u') == principal\"}]}}");
		assertOutcome("/q?" + "&".repeat(999) + "u=ann + as {}", 200);
		assertOutcome("/q?" + "&".repeat(1000) + "u=ann + as {}", 400);
		assertOutcome("/s?" + "a&".repeat(999) + "a + as {}", 400);
		assertOutcome("/users/ann/x;v=1 + as {}", 200);
		assertOutcome("/users/ann;bob/x + as {}", 400);
		assertOutcome("/c + as {} + Cookie: u=ann; list=a,b", 200);
		assertOutcome("/c + as {} + Cookie: u=ann; x=1, u=bob", 400);
	}

	@Test
	void aFieldThatNamesTheCallerReplacesEveryLetterCase() {
		start(route("{$JWT}, {type: assign-content, request: {customer: '#{principal}'}}"));
		try (RawConnection client = this.gateway.connect()) {
			client.request("POST", "/a", "{\"Customer\":\"bob\",\"n\":1}", "Content-Type: application/json",
					"Authorization: " + bearer("{}"));
		}
		assertThat(this.main.last().text()).isEqualTo("{\"n\":1,\"customer\":\"ann\"}");
	}

	@Test
	void rbacBeforeTheAuthenticatorIsDoubtful() {
		start(route("{$JWT, priority: 100}, rbac"));
		assertThat(this.warnings).singleElement().asString().contains("refuses everyone", "priority below 15");
	}

}
