package dev.stoma.guards;

import java.util.stream.Stream;

import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** What a route removes or refuses holds for the upstreams that its policies call. */
class RemovalsTests extends GuardsFixture {

	private static final String FALLBACK = "{type: fallback, upstream: $OTHER}";

	private static final String PERSON = "{\"name\":\"ann\",\"password\":\"hunter2\"}";

	@BeforeEach
	void theMainServerIsDown() {
		this.main.answers(503, "down");
	}

	@ParameterizedTest
	@ValueSource(strings = { "{type: resource-filter, mode: deny, fields: [password]}",
			"{type: resource-filter, mode: allow, fields: [name]}",
			"{type: resource-filter, mode: deny, fields: [password], priority: 55}",
			"{type: resource-filter, mode: deny, fields: [password], skip: hasRole('admin')}",
			"{type: assign-content, priority: 92, response: {password: hidden}}",
			"{type: json-stream, remove: [password]}" })
	void aFallbacksAnswerIsRedactedToo(String redactor) {
		this.other.answers(200, redactor.contains("json-stream") ? "[" + PERSON + "]" : PERSON,
				"Content-Type: application/json");
		start(route(FALLBACK + ", " + redactor));
		assertThat(send("/").text()).contains("ann").doesNotContain("hunter2");
	}

	@Test
	void aRedactorsConditionHoldsForTheFallback() {
		this.other.answers(200, "other", "X-Internal: 1");
		start(route("{$JWT}, " + FALLBACK
				+ ", {type: response-transform, remove-headers: [x-internal], skip: hasRole('admin')}"));
		assertThat(send("/ + as {}").header("x-internal")).isNull();
		assertThat(send("/ + as {roles: [admin]}").header("x-internal")).isEqualTo("1");
	}

	@Test
	void aFallbackInsideAnotherDoesNotRunTwiceAndBothAreRedacted() {
		this.other.script((connection, request) -> connection.reply(request.target().startsWith("/inner") ? 503 : 200,
				PERSON, "Content-Type: application/json"));
		start(route("{type: fallback, name: outer, upstream: $OTHER/outer}, {type: fallback, upstream: $OTHER/inner}, "
				+ "{type: resource-filter, mode: deny, fields: [password]}"));
		assertThat(send("/a").text()).isEqualTo("{\"name\":\"ann\"}");
		assertThat(this.other.seen()).extracting(RawMessage::target).containsExactly("/inner/a", "/outer/a");
	}

	static Stream<Arguments> callersAndRemovals() {
		return Stream
			.of(FALLBACK, "{type: traffic-shadow, target: $OTHER}",
					"{type: dynamic-routing, rules: [{condition: 'true', target: $OTHER}]}")
			.flatMap((caller) -> Stream
				.of("{type: proxy, strip-headers: [x-secret]}", "{type: proxy, headers: {x-secret: ''}}",
						"{type: request-transform, priority: 95, remove-headers: [x-secret]}",
						"{type: request-transform, priority: 95, rename-headers: {x-secret: x-moved}}",
						"{type: request-transform, remove-headers: [x-secret]}")
				.map((removal) -> Arguments.of(caller, removal)));
	}

	@ParameterizedTest
	@MethodSource("callersAndRemovals")
	void aRemovedHeaderReachesNoUpstream(String caller, String removal) {
		start(route(caller + ", " + removal));
		send("/ + X-Secret: 1 + X_Secret: 2 + X-Plain: kept");
		this.gateway.kit().awaitBackground();
		assertThat(received(this.other, "x-secret")).isEmpty();
		assertThat(received(this.other, "x-plain")).containsExactly("kept");
	}

	@ParameterizedTest
	@ValueSource(strings = { FALLBACK, "{type: traffic-shadow, target: $OTHER}" })
	void anotherUpstreamGetsTheRemovalsButNotTheMainOnesKey(String caller) {
		start(route(caller + ", {type: proxy, strip-headers: [x-forwarded-for], headers: {x-key: for-main}}, "
				+ "{type: request-transform, priority: 95, remove-query: [debug], set-query: {key: for-main}}"));
		send("/a?debug=1&page=2");
		this.gateway.kit().awaitBackground();
		assertThat(this.main.last().header("x-key")).isEqualTo("for-main");
		assertThat(this.other.last().names()).doesNotContain("x-key", "x-forwarded-for");
		assertThat(this.other.last().target()).isEqualTo("/a?page=2");
	}

	@Test
	void anOpenCircuitDoesNotLeadPastAGuardInsideTheFallback() {
		start(route(FALLBACK + ", {type: circuit-breaker, failure-threshold: 1}, "
				+ "{$JWT, priority: 75, forward-token: false, forward-claims: {sub: x-user}}"));
		assertThat(statuses("/ + as {}", "/", "/ + as {sub: bob} + X-User: root")).containsExactly(200, 401, 200);
		assertThat(this.main.seen()).hasSize(1);
		assertThat(this.other.seen()).extracting((request) -> request.header("x-user")).containsExactly("ann", "bob");
		assertThat(this.other.last().header("authorization")).isNull();
	}

	@Test
	void aFallbackGetsTheBodyThatAGuardInsideItHasRead() {
		start(route(FALLBACK + ", {type: json-threat-protection, priority: 70}"));
		assertThat(this.gateway.request("PUT", "/", PERSON, "Content-Type: application/json").text())
			.isEqualTo("other");
		assertThat(this.other.last().text()).isEqualTo(PERSON);
	}

	@Test
	void aShadowOutsideAGuardGetsNothingThatItRefuses() {
		start(route("{type: traffic-shadow, target: $OTHER, priority: 2, forward-credentials: true}, {$JWT}"));
		assertThat(statuses("/refused", "/passed + as {}")).containsExactly(401, 503);
		this.gateway.kit().awaitBackground();
		assertThat(this.other.seen()).extracting(RawMessage::target).containsExactly("/passed");
	}

}
