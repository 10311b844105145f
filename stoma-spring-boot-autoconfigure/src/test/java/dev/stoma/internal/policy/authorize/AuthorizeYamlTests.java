package dev.stoma.internal.policy.authorize;

import java.time.Instant;

import dev.stoma.rules.Rules;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThatRuntimeException;

class AuthorizeYamlTests {

	private static TestGateway gateway(String options) {
		return TestGateway.builder().bean("closed", Rules.never()).yaml("""
				stoma:
				  routes:
				    all:
				      path: /**
				      upstream: http://127.0.0.1:1
				      policies:
				        - {type: authorize, %s}
				        - {type: mock}
				""".formatted(options)).build();
	}

	// 2 March 2026 is a Monday
	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			days: mon-fri, from: "09:00", to: "17:00", zone: Europe/Oslo | 2026-03-02T08:00:00Z | 200
			days: mon-fri, from: "9:00", to: "17:00", zone: europe/oslo  | 2026-03-02T16:00:00Z | 403
			days: [Saturday, SUN], from: "22:00", to: "06:00"            | 2026-03-02T05:00:00Z | 200
			days: "sat, sun"                                             | 2026-03-02T05:00:00Z | 403
			days: fri - mon, from: "18:00", to: "24:00"                  | 2026-03-02T23:59:59Z | 200
			""")
	void readsSchedules(String during, Instant now, int status) {
		try (TestGateway gateway = gateway("rules: [{allow: 'true', during: {" + during + "}}]")) {
			gateway.clock().set(now);
			gateway.client().get().uri("/").exchange().expectStatus().isEqualTo(status);
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			rules: [{rule: closed}]                                  | 403
			rules: [{rule: closed}], mode: audit, tenant: "#{host}"  | 200
			rules: [{forbid: true, severity: warning}]               | 200
			rules: {require: false}, strategy: exhaustive            | 403
			rules: [{allow: true}], strategy: fail-fast              | 200
			""")
	void readsOptions(String options, int status) {
		try (TestGateway gateway = gateway(options)) {
			gateway.client().get().uri("/").exchange().expectStatus().isEqualTo(status);
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			{allow: true, forbid: true}                  | exactly one of
			{code: alone}                                | exactly one of
			{forbid: ""}                                 | rules[0]
			{rule: close}                                | 'closed'
			{allow: true, during: {to: 17:00}}           | quotes
			{allow: true, during: {days: [someday]}}     | someday
			{allow: true, during: {days: []}}            | at least one day
			{allow: true}, {forbid: null}                | rules[1]
			{allow: true, during: {zone: Europe/Nowhere}} | Europe/Nowhere
			{allow: "hasRoll('x')"}                      | hasRoll
			""")
	void namesFaults(String clause, String hint) {
		assertThatRuntimeException().isThrownBy(() -> gateway("rules: [" + clause + "]").close())
			.withMessageContaining(hint);
	}

}
