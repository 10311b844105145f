package dev.stoma.guards;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** What a guard judged is what the upstream gets. */
class JudgedValuesTests extends GuardsFixture {

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			query('org') | /?org=A | 200
			query('org') | /?org=A&org=A | 200
			query('org') | /?org=A&page=1&page=2&organ=B | 200
			query('org') | /?org=B&org=A | 403
			query('org') | /?org=A&org=B | 400
			query('org') | /?org=A&org | 400
			query('org') | /?org=A&%6Frg=B | 400
			query('org') | /?org=A&ORG=B | 400
			query('org') | /?org=A&org%5B%5D=B | 400
			query('org') | /?org=A&%5Borg%5D=B | 400
			query('org') | /?org=A&+org=B | 400
			query('org') | /?org=A&org%00x=B | 400
			query('org') | /?org=A&x=1;org=B | 400
			query('org_id') | /?org_id=A&org.id=B | 400
			header('x-org') | / + X-Org: A | 200
			header('x-org') | / + X-Org: A + X-Org: B | 400
			header('x-org') | / + X-Org: A + X_Org: B | 400
			header('x-org') | / + X-Org: A + Connection: x-org | 403
			cookie('org') | / + Cookie: a=1; org=A; a=2 | 200
			cookie('org') | / + Cookie: org=A; org=B | 400
			cookie('org') | / + Cookie: org=A + Cookie: %6Frg=B | 400
			""")
	void aSecondValueDoesNotSlipPast(String read, String request, int status) {
		start(route("{$JWT}, {type: rbac, condition: " + read + " == claim('org')}"));
		assertOutcome(request + " + as {org: A}", status);
	}

	@ParameterizedTest
	@ValueSource(strings = { "{type: rbac, condition: query('org') == claim('org')}",
			"{type: authorize, rules: [{require: query('org') == claim('org')}]}",
			"{type: authorize, rules: [{allow: query('org') == claim('org')}]}",
			"{type: authorize, rules: [{forbid: query('org') != claim('org')}]}",
			"{type: interrupt, priority: 20, condition: query('org') != claim('org'), status-code: 403}",
			"{type: http-callout, url: $OTHER, require: query('org') == claim('org')}" })
	void everyGuardRefusesASecondValueAndTwoAbsentOnes(String guard) {
		start(route("{$JWT}, " + guard + ", cache"));
		assertOutcome("/?org=A + as {org: A}", 200);
		assertOutcome("/?org=A&org=B + as {org: A}", 400);
		assertOutcome("/ + as {org: A}", 403);
		assertOutcome("/?org=A&!org=B + as {org: A}", 400);
		assertOutcome("/ + as {}", 403);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			{type: rate-limit, max: 9, key: "#{query('org')}"} | 400
			{type: http-callout, url: "$OTHER/#{query('org')}"} | 400
			{type: authorize, mode: audit, rules: [{require: query('org') == 'A'}]} | 200
			{type: request-transform, set-headers: {x-org: "#{query('org')}"}} | 200
			{type: response-transform, when: query('org') == 'A', remove-headers: [server]} | 200
			""")
	void onlyGuardsMindASecondValue(String policy, int status) {
		start(route("{type: ip-filter, allow: [127.0.0.1]}, " + policy));
		assertOutcome("/?org=A&org=B", status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			query('org') == claim('org') | 403
			query('org') != claim('org') | 403
			query('org') >= claim('org') | 403
			not (query('org') != claim('org')) | 403
			not (query('org') == claim('org')) | 403
			claim('a')?.b == header('b') | 403
			query('org') == claim('org') ? true : false | 403
			query('org') == claim('org') or query('unit') != claim('unit') | 403
			query('org') == claim('org') or query('org').startsWith('a') | 403
			query('org') == claim('org') or principal == 'ann' | 200
			query('org') == null | 200
			null == claim('org') | 200
			query('org') != null | 403
			query('org') == null or query('org') == claim('org') | 200
			query('org') != claim('sub') | 200
			(query('org') ?: '') == (claim('org') ?: '') | 200
			""")
	void twoAbsentValuesAreNeitherEqualNorDifferent(String condition, int status) {
		start(route("{$JWT}, {type: rbac, condition: \"" + condition + "\"}"));
		assertOutcome("/ + as {}", status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			require: claim('risk') < 50 | 200 | 403
			require: claim('risk') <= 50 | 200 | 403
			require: 50 > claim('risk') | 200 | 403
			require: 50 ge claim('risk') | 200 | 403
			require: claim('risk') > 5 | 200 | 403
			require: (claim('risk')?:0) < 50 | 200 | 200
			require: claim('risk') < 50 or method == 'GET' | 200 | 200
			require: header('x-version') < '2' | 200 | 200
			forbid: claim('risk') < 5 | 200 | 403
			forbid: claim('risk') > 50 | 200 | 200
			""")
	void anAbsentValueIsNotLessThanANumber(String clause, int present, int absent) {
		start(route("{$JWT}, {type: authorize, rules: [{" + clause.replaceFirst(": (.*)", ": \"$1\"") + "}]}"));
		assertOutcome("/ + as {risk: 7}", present);
		assertOutcome("/ + as {}", absent);
	}

	@ParameterizedTest
	@ValueSource(strings = { "query('a') == header('a')", "query('a') == header('a') or query('a').startsWith('x')" })
	void aRoutingRuleThatComparesAbsentValuesDoesNotMatch(String condition) {
		start(route("{type: dynamic-routing, rules: [{condition: \"" + condition + "\", target: $OTHER}]}"));
		assertThat(bodies("/", "/?a=1 + A: 1")).containsExactly("main", "other");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			header('x-org') | rename-headers: {x-alias: x-org} | / + X-Org: A | 200
			header('x-org') | rename-headers: {x-alias: x-org} | / + X-Org: A + X-Alias: A | 200
			header('x-org') | rename-headers: {x-alias: x-org} | / + X-Org: A + X-Alias: B | 400
			header('x-org') | set-headers: {x-org: "#{query('o')}"} | /?o=B + X-Org: A | 400
			header('x-org') | set-headers: {x-org: fixed} | / + X-Org: A | 200
			header('x-org') | priority: 1, rename-headers: {x-alias: x-org} | / + X-Alias: A | 200
			query('org') | set-query: {org: "#{header('x-o')}"} | /?org=A + X-O: B | 400
			query('org') | set-query: {org: "#{cookie('o')}"} | /?org=A + Cookie: o=A | 200
			""")
	void aLaterEditDoesNotSendOtherTextOfTheClients(String read, String edit, String request, int status) {
		start(route("{$JWT}, {type: rbac, condition: " + read + " == claim('org')}, {type: request-transform, " + edit
				+ "}"));
		assertOutcome(request + " + as {org: A}", status);
	}

	@Test
	void norDoesTheUpstreamsOwnEdit() {
		start("""
				routes:
				  all:
				    path: /**
				    upstream: {url: $MAIN, headers: {x-org: "#{query('o')}"}}
				    policies: [{$JWT}, {type: rbac, condition: header('x-org') == claim('org')}]
				""");
		assertOutcome("/?o=A + X-Org: A + as {org: A}", 200);
		assertOutcome("/?o=B + X-Org: A + as {org: A}", 400);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			/ + X-Api-Key: k | 200
			/ + X-Api-Key: k + X_Api_Key: other | 400
			/?key=k | 200
			/?key=k&KEY=other | 400
			""")
	void aCredentialHasNoSecondSpelling(String request, int status) {
		start(route("{type: api-key-auth, query-param: key, forward-credentials: true, keys: [{name: a, key: k}]}"));
		assertOutcome(request, status);
	}

}
