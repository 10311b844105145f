package dev.stoma.invariants;

import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/** A client cannot have a later template remove the value that a guard judged. */
class EmptiedValueTests {

	private static final String YAML = """
			stoma:
			  policies:
			    - {type: interrupt, priority: 15, status-code: 403, condition: "%s"}
			    - {type: request-transform, %s: {org: "#{query('team')}"}}
			""";

	@ParameterizedTest
	@CsvSource({ "query, set-query", "header, set-headers" })
	void aJudgedValueMustBeSent(String function, String option) {
		String yaml = YAML.formatted(function + "('org') != 'acme'", option);
		try (TestGateway gateway = TestGateway.builder().yaml(yaml).build()) {
			gateway.client().get().uri("/?org=acme").header("org", "acme").exchange().expectStatus().isBadRequest();
			assertThat(gateway.upstream().requests()).isEmpty();
			gateway.client().get().uri("/?org=acme&team=acme").header("org", "acme").exchange().expectStatus().isOk();
		}
	}

	@Test
	void aValueThatWasAbsentMayStayAbsent() {
		String yaml = YAML.formatted("query('org') == 'globex'", "set-query");
		try (TestGateway gateway = TestGateway.builder().yaml(yaml).build()) {
			gateway.client().get().uri("/").exchange().expectStatus().isOk();
		}
	}

}
