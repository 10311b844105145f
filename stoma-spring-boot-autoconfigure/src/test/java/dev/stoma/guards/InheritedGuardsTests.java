package dev.stoma.guards;

import dev.stoma.Route;
import dev.stoma.policy.auth.Rbac;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/** A guard inside an inherited one of its type. */
class InheritedGuardsTests extends GuardsFixture {

	private static final String READER = "/staff/reports + as {scope: read}";

	private static final String ADMIN = "/staff/reports + as {roles: [admin]}";

	private static final String BOTH = "/staff/reports + as {scope: read, roles: [admin]}";

	private static String staff(String settings, String child) {
		return """
				%s
				policies: [{$JWT}]
				definitions: {reader: {type: rbac, permissions: [read]}}
				routes:
				  staff:
				    path: /staff
				    upstream: $MAIN
				    policies: [{type: rbac, roles: [admin]}]
				    routes:
				      reports: {path: /reports, %s}
				      files: {path: /files, policies: [reader]}
				""".formatted(settings, child);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			edition: 1 | policies: [{type: rbac, permissions: [read]}] | 200 | 403 | replaces
			edition: 2 | policies: [{type: rbac, permissions: [read]}] | 403 | 403 |
			stack-guards: true | policies: [{type: rbac, permissions: [read]}] | 403 | 403 |
			`edition: 2\nstack-guards: false` | policies: [{type: rbac, permissions: [read]}] | 200 | 403 | replaces
			edition: 1 | policies: [{type: rbac, name: own, permissions: [read]}] | 403 | 403 |
			edition: 1 | policies: [reader] | 403 | 403 |
			edition: 1 | without: [rbac], policies: [{type: rbac, permissions: [read]}] | 200 | 403 |
			edition: 2 | without: [rbac], policies: [{type: rbac, permissions: [read]}] | 200 | 403 |
			edition: 2 | policies: [{type: rbac, name: rbac, permissions: [read]}] | 200 | 403 |
			edition: 1 | policies: [{type: rbac, enabled: false}] | 200 | 200 |
			edition: 2 | policies: [{type: rbac, enabled: false}] | 200 | 200 |
			edition: 1 | policies: [{type: rbac, permissions: [read], enabled: false}] | 200 | 200 | switches off
			edition: 2 | policies: [{type: rbac, permissions: [read], enabled: false}] | 403 | 200 |
			edition: 2 | policies: [{type: rbac, permissions: [read], when: method == 'POST'}] | 403 | 200 |
			""")
	void theParentsCheckIsNeverLostUnawares(String settings, String child, int reader, int admin, String warning) {
		start(staff(settings, child));
		assertThat(statuses(READER, ADMIN, BOTH)).containsExactly(reader, admin, 200);
		if (warning == null) {
			assertThat(this.warnings).isEmpty();
		}
		else {
			assertThat(this.warnings).singleElement()
				.asString()
				.contains("route 'staff.reports'", "test.yml, line ", warning, "'name'", "without: [rbac]");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					{type: ip-filter, deny: [127.0.0.1]} | {type: ip-filter, deny: [10.0.0.1]} | /a | 403
					{$JWT, required-scopes: [read]} | {$JWT} | /a + as {} | 403
					{type: request-limit, max-size: 1B} | {type: request-limit, max-size: 1KB} | POST /a + Content-Length: 2 | 413
					{type: ssl-enforce, redirect: false} | {type: ssl-enforce, when: method == 'PUT'} | /a | 403
					{type: interrupt, condition: 'true', status-code: 403} | {type: interrupt, condition: 'false'} | /a | 403
					{type: authorize, rules: [{require: 'false'}]} | {type: authorize, rules: [{require: 'true'}]} | /a | 403
					{type: regex-threat-protection, patterns: [{regex: a, targets: path}]} | {type: regex-threat-protection, patterns: [{regex: b, targets: path}]} | /a | 400
					{type: response-transform, set-headers: {x-outer: a}} | {type: response-transform, set-headers: {x-inner: a}} | /a | 200
					""")
	void everyKindOfGuardStacksAndNothingElseDoes(String outer, String inner, String request, int status) {
		start("edition: 2\npolicies: [" + outer + "]\n" + route(inner));
		RawMessage response = send(request);
		assertThat(response.status()).isEqualTo(status);
		assertThat(response.header("x-outer")).isNull();
	}

	@Test
	void stackedRateLimitsCountApartAndOutliveAReload() {
		String yaml = """
				edition: 2
				policies: [{type: rate-limit, max: 3}]
				routes:
				  a: {path: /a, upstream: $MAIN, policies: [{type: rate-limit, max: 1}]}
				  b: {path: /b, upstream: $MAIN}
				""";
		start(yaml);
		assertThat(statuses("/a")).containsExactly(200);
		reload(yaml);
		assertThat(statuses("/a", "/b", "/b")).containsExactly(429, 200, 429);
	}

	@Test
	void withoutDropsEveryStackedGuardOfThatName() {
		start("""
				edition: 2
				policies: [{$JWT}, {type: rbac, roles: [admin]}]
				routes:
				  staff:
				    upstream: $MAIN
				    policies: [{type: rbac, permissions: [read]}]
				    routes:
				      open: {path: /open, without: [rbac]}
				      closed: {path: /closed}
				""");
		assertThat(statuses("/open + as {}", "/closed + as {scope: read}", "/closed + as {roles: [admin]}"))
			.containsExactly(200, 403, 403);
	}

	@Test
	void inJavaTooOnlyADisabledGuardWithoutOptionsIsASwitch() {
		start(configured("edition: 2\npolicies: [{type: rbac, roles: [admin]}]").routes(
				Route.path("/off").id("off").policy(Rbac.create().enabled(false)).to(this.main.url()),
				Route.path("/on").id("on").policy(Rbac.create().roles("a").enabled(false)).to(this.main.url())));
		assertThat(statuses("/off", "/on")).containsExactly(200, 401);
	}

	@Test
	void aReloadCanChangeTheEdition() {
		String child = "policies: [{type: rbac, permissions: [read]}]";
		start(staff("edition: 1", child));
		reload(staff("edition: 2", child));
		assertOutcome(READER, 403);
		assertOutcome("/staff/files + as {scope: read, roles: 'printer admin'}", 403);
		reload(staff("edition: 1", child));
		assertOutcome(READER, 200);
		assertOutcome("/staff/files + as {scope: read, roles: 'printer admin'}", 200);
	}

}
