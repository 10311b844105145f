package dev.stoma.guards;

import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Priority;
import dev.stoma.Upstream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

/** One caller's or upstream's answer never serves another, by cache or by circuit. */
class SharedAnswersTests extends GuardsFixture {

	private static final String TWO_ROUTERS = """
			{type: dynamic-routing, name: one, rules: [{condition: header('x-to') == 'a', target: $OTHER/a}]},
			    {type: dynamic-routing, name: two, rules: [{condition: header('x-to') == 'b', target: $OTHER/b}]}""";

	private static final String BREAKER = "{type: circuit-breaker, failure-threshold: 1}";

	/** Has the main server number its answers, so that a reused one shows. */
	private void numberAnswers(String... headers) {
		this.main.script((connection, request) -> connection.reply(200, "" + this.main.seen().size(), headers));
	}

	private static Upstream answering(int status, String text) {
		return (exchange) -> Mono
			.just(GatewayResponse.text(text).status(status).origin(GatewayResponse.Origin.UPSTREAM));
	}

	/** A user's own policy that chooses an upstream by the header {@code X-To}. */
	private static Policy choosing(Map<String, Upstream> upstreams) {
		return Policy.onRequest((exchange) -> Optional.ofNullable(exchange.request().header("x-to"))
			.map(upstreams::get)
			.ifPresent(exchange.request()::upstream));
	}

	@Test
	void rulesOfOneNameHaveTheirOwnEntries() {
		this.other.script((connection, request) -> connection.reply(200, request.target()));
		start(route(TWO_ROUTERS + ", cache"));
		assertThat(bodies("/x + X-To: a", "/x + X-To: b", "/x", "/x + X-To: a", "/x + X-To: b")).containsExactly("/a/x",
				"/b/x", "main", "/a/x", "/b/x");
		assertThat(this.other.seen()).hasSize(2);
	}

	@Test
	void rulesOfOneNameHaveTheirOwnCircuits() {
		this.other.script((connection, request) -> connection.reply(request.target().startsWith("/a") ? 500 : 200, ""));
		start(route(TWO_ROUTERS + ", " + BREAKER));
		assertThat(statuses("/x + X-To: a", "/x + X-To: a", "/x + X-To: b", "/x")).containsExactly(500, 503, 200, 200);
	}

	@Test
	void upstreamsThatAUsersPolicyChoosesHaveTheirOwnEntriesAndCircuits() {
		start(configured(route("cache, " + BREAKER))
			.policies(choosing(Map.of("a", answering(200, "a"), "b", answering(200, "b"), "c", answering(500, "c")))
				.priority(Priority.ROUTING)));
		assertThat(statuses("/ + X-To: c", "/ + X-To: c")).containsExactly(500, 503);
		assertThat(bodies("/ + X-To: a", "/ + X-To: b", "/")).containsExactly("a", "b", "main");
		assertThat(send("/ + X-To: a").header("x-cache")).isEqualTo("HIT");
	}

	@Test
	void aRuleInsideTheCacheTurnsItOff() {
		start(route(
				"cache, {type: dynamic-routing, priority: 50, rules: [{condition: header('x-to') == 'a', target: $OTHER}]}"));
		assertThat(bodies("/", "/ + X-To: a", "/")).containsExactly("main", "other", "main");
	}

	@Test
	void aUsersPolicyThatChoosesInsideTheCacheTurnsItOffOnceSeen() {
		start(configured(route("cache")).policies(choosing(Map.of("a", answering(200, "a")))));
		assertThat(bodies("/ + X-To: a", "/", "/ + X-To: a")).containsExactly("a", "main", "a");
		assertThat(this.warnings).singleElement().asString().contains("no longer cached", "priority below 40");
	}

	@Test
	void aFallbacksAnswerIsNotStoredAndItsNotModifiedConfirmsNothing() {
		this.main.answers(200, "main", "ETag: \"1\"", "Cache-Control: no-cache");
		this.other
			.script((connection, request) -> connection.reply((request.header("if-none-match") != null) ? 304 : 200,
					(request.header("if-none-match") != null) ? null : "other", "Cache-Control: max-age=60"));
		start(route("cache, {type: fallback, upstream: $OTHER}"));
		send("/");
		this.main.answers(503, "down");
		assertThat(bodies("/")).containsExactly("other");
		this.main.answers(200, "back");
		assertThat(bodies("/")).containsExactly("back");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					{$JWT, forward-claims: {org: x-org}} | {org: A} | {org: B} | 2
					{$JWT} | {org: A} | {org: B} | 2
					{$JWT} | {roles: [admin]} | {} | 2
					{$JWT} | {scope: read} | {scope: write} | 2
					{$JWT} | {org: {id: 1}} | {org: {id: 2}} | 2
					{$JWT} | {org: 1} | {org: '1'} | 2
					{$JWT} | {a: {b: {c: {d: {e: {f: {g: {h: {i: {j: {k: {l: A}}}}}}}}}}}} | {a: {b: {c: {d: {e: {f: {g: {h: {i: {j: {k: {l: B}}}}}}}}}}}} | 2
					{$JWT} | {org: [[a], b]} | {org: [[a, b]]} | 2
					{$JWT} | {org: {a: {b: c}, d: e}} | {org: {a: {b: c, d: e}}} | 2
					{$JWT} | {org: A, jti: a, iat: 1, sid: a} | {org: A, jti: b, iat: 2, sid: b} | 1
					{$JWT, forward-claims: {sid: x-session}} | {sid: a} | {sid: b} | 2
					{$JWT}, {type: proxy, headers: {x-session: "#{claim('sid')}"}} | {sid: a} | {sid: b} | 2
					{$JWT}, {type: request-transform, set-query: {s: "#{claim('sid')}"}} | {sid: a} | {sid: b} | 2
					{$JWT}, {type: proxy, headers: {x-trail: "#{principal}/#{requestId}"}} | {} | {} | 1
					""")
	void whatTheUpstreamIsToldOfACallerIsInTheKey(String policies, String first, String second, String answer) {
		numberAnswers();
		start(route(policies + ", {type: cache, per-identity: true}"));
		assertThat(bodies("/ + as " + first, "/ + as " + second, "/ + as " + first)).containsExactly("1", answer, "1");
	}

	@ParameterizedTest
	@ValueSource(strings = { "set-headers: {x-user: \"#{responseHeader('x-name')}\"}}",
			"set-attributes: {user: \"#{responseHeader('x-name')}\"}}, {type: proxy, headers: {x-user: \"#{attr('user')}\"}}" })
	void soIsWhatACalloutSaysOfAnAnonymousCaller(String rest) {
		numberAnswers();
		this.other.script((connection, request) -> connection.reply(200, "", "X-Name: " + request.header("x-ticket")));
		start(route(
				"cache, {type: http-callout, url: $OTHER, headers: {x-ticket: \"#{header('x-ticket')}\"}, " + rest));
		assertThat(bodies("/ + X-Ticket: a", "/ + X-Ticket: b", "/ + X-Ticket: a")).containsExactly("1", "2", "1");
	}

	@Test
	void theClientsAddressKeepsNoAnswersApart() {
		numberAnswers();
		start("trusted-proxies: [127.0.0.1]\n"
				+ route("cache, {type: request-transform, priority: 30, set-headers: {x-ip: '#{ip}'}}"));
		assertThat(bodies("/ + X-Forwarded-For: 192.0.2.1", "/ + X-Forwarded-For: 192.0.2.2")).containsExactly("1",
				"1");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			must-revalidate | 2
			max-age=60 | 2
			must-revalidate, max-age=60 | 1
			s-maxage=60 | 1
			public | 1
			""")
	void anAuthenticatedAnswerIsSharedOnlyIfTheUpstreamSaysSo(String control, String second) {
		numberAnswers("Cache-Control: " + control);
		start(route("{$JWT, forward-claims: {sub: x-user}}, cache"));
		assertThat(bodies("/ + as {sub: ann}", "/ + as {sub: bob}")).containsExactly("1", second);
	}

	@Test
	void anAnswerThatSkippedARedactorServesOnlyThoseWhoSkipIt() {
		this.main.answers(200, "main", "X-Internal: 1", "Cache-Control: public");
		start(route("{$JWT}, cache, {type: response-transform, remove-headers: [x-internal], skip: hasRole('admin')}"));
		assertThat(Stream.of("{roles: [admin]}", "{}", "{sub: bob}", "{roles: [admin]}")
			.map((claims) -> send("/ + as " + claims).header("x-internal"))).containsExactly("1", null, null, "1");
		assertThat(this.main.seen()).hasSize(2);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			$MAIN | | HIT
			{url: $MAIN, response-timeout: 5s} | retry | HIT
			$OTHER | | MISS
			$MAIN/v2 | | MISS
			{url: $MAIN, strip-prefix: /a} | | MISS
			{url: $MAIN, rewrite-path: {regex: a, replacement: b}} | | MISS
			$MAIN | {type: resource-filter, mode: deny, fields: [password]} | MISS
			$MAIN | {type: response-transform, remove-headers: [x-internal]} | MISS
			""")
	void entriesOutliveAReloadOnlyIfTheUpstreamAndRedactorsDo(String upstream, String added, String outcome) {
		start(route("cache"));
		send("/a/x");
		reload(route((added != null) ? "cache, " + added : "cache").replaceFirst("\\$MAIN",
				Matcher.quoteReplacement(upstream)));
		assertThat(send("/a/x").header("x-cache")).isEqualTo(outcome);
		assertThat(send("/a/x").header("x-cache")).isEqualTo("HIT");
	}

	@Test
	void aRedactorWhoseOptionsChangeEndsTheEntries() {
		this.main.answers(200, "{\"a\":1,\"b\":2}", "Content-Type: application/json");
		String yaml = route("cache, {type: resource-filter, mode: deny, fields: [%s]}");
		start(yaml.formatted("a"));
		send("/");
		reload(yaml.formatted("a"));
		assertThat(send("/").header("x-cache")).isEqualTo("HIT");
		reload(yaml.formatted("a, b"));
		assertThat(bodies("/")).containsExactly("{}");
	}

	@ParameterizedTest
	@ValueSource(strings = { "cache", BREAKER })
	void aRuleThatGetsAnotherTargetStartsAfresh(String policy) {
		this.other.answers(policy.equals("cache") ? 200 : 500, "other");
		String yaml = route("{type: dynamic-routing, rules: [{condition: 'true', target: %s}]}, " + policy);
		start(yaml.formatted("$OTHER"));
		send("/");
		reload(yaml.formatted("$OTHER"));
		send("/");
		assertThat(this.other.seen()).hasSize(1);
		reload(yaml.formatted("$MAIN"));
		assertThat(bodies("/")).containsExactly("main");
	}

	@ParameterizedTest
	@ValueSource(strings = { "cache", BREAKER })
	void soDoesARouteThatGetsAnotherHandler(String policy) {
		String yaml = route(policy).replace("$MAIN", "{handler: %s}");
		start(configured(yaml.formatted("old")).bean("old", answering(policy.equals("cache") ? 200 : 500, "old"))
			.bean("new", answering(200, "new")));
		send("/");
		reload(yaml.formatted("new"));
		assertThat(bodies("/")).containsExactly("new");
	}

	@Test
	void anOpenCircuitOutlivesAReloadUnlessItsUpstreamChanges() {
		this.main.answers(500, "broken");
		start(route(BREAKER));
		send("/");
		reload(route(BREAKER + ", timeout"));
		assertOutcome("/", 503);
		reload(route(BREAKER).replace("$MAIN", "$OTHER"));
		assertThat(bodies("/")).containsExactly("other");
	}

}
