package dev.stoma.guards;

import java.util.List;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** Guards that a fallback, another host or a switch might take out of a request's way. */
class UncoveredPathsTests extends GuardsFixture {

	private static final String OPEN = "open: {path: /**, upstream: $MAIN}";

	@Test
	void aRateLimitInsideAFallbackCountsOnceAndCanOverflowToIt() {
		start(route(
				"{type: fallback, upstream: $OTHER, on-status: [429, 503]}, {type: rate-limit, max: 2, priority: 65}"));
		this.main.answers(503, "down");
		assertThat(bodies("/a")).containsExactly("other");
		this.main.answers(200, "main");
		assertThat(bodies("/a", "/a")).containsExactly("main", "other");
	}

	@Test
	void aRateLimitThatAnOpenCircuitHidStillGuardsTheFallback() {
		start(route(
				"{type: fallback, upstream: $OTHER}, {type: circuit-breaker, failure-threshold: 1}, {type: rate-limit, max: 2, priority: 75}"));
		this.main.answers(503, "down");
		assertThat(statuses("/a", "/a", "/a")).containsExactly(200, 200, 429);
	}

	@Test
	void aPathThatIsGuardedOnOneHostOnlyIsDoubtful() {
		String guarded = "admin: {path: /admin/**, hosts: admin.test, policies: [{$JWT}], upstream: %s}";
		start("routes: {" + OPEN + ", " + guarded.formatted("$MAIN") + "}");
		assertThat(this.warnings).singleElement().asString().contains("'admin'", "'hosts'", "route 'open'");
		for (String apart : List.of("$OTHER", "{url: $MAIN, preserve-host: true}")) {
			start("routes: {" + OPEN + ", " + guarded.formatted(apart) + "}");
			assertThat(this.warnings).isEmpty();
		}
	}

	@Test
	void aDisabledRouteWhosePathStaysOpenDrawsAWarning() {
		String disabled = "admin: {path: /admin/**, enabled: false, policies: [{$JWT}], upstream: '%s'}";
		start("edition: 2\nroutes: {" + OPEN + ", " + disabled.formatted("$MAIN") + "}");
		assertThat(this.warnings).singleElement().asString().contains("'admin'", "While it is disabled, route 'open'");
		for (String apart : List.of("$OTHER", "${NOT_SET}")) {
			start("routes: {" + OPEN + ", " + disabled.formatted(apart) + "}");
			assertThat(this.warnings).isEmpty();
		}
	}

	@Test
	void aParameterThatNamesTheCallerReplacesEverySpelling() {
		start(route("{$JWT}, {type: request-transform, set-query: {org: \"#{claim('org')}\"}}"));
		send("/a?ORG=b&x=1&org%5B%5D=c + as {org: acme}");
		assertThat(this.main.last().start).contains("/a?x=1&org=acme ");
	}

}
