package dev.stoma.internal.expression;

import java.time.Instant;
import java.time.ZoneId;
import java.util.List;

import dev.stoma.Condition;
import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class CompiledCallTests extends GatewayFixture {

	@Test
	void routesFollowTheClock() {
		Instant start = this.clock.instant().plusSeconds(10);
		Instant end = start.plusSeconds(10);
		start(TestGateway.builder()
			.routes(answering("early", "before('" + start + "')", 0),
					answering("sale", "between('" + start.atZone(ZoneId.of("Europe/Paris")) + "', '" + end + "')", 1),
					answering("late", "after('" + end + "')", 2)));
		assertThat(get("/").text()).isEqualTo("early");
		advance(10);
		assertThat(get("/").text()).isEqualTo("sale");
		advance(10);
		assertThat(get("/").text()).isEqualTo("late");
	}

	@Test
	void anyValueMayMatch() {
		start(TestGateway.builder()
			.routes(answering("yes",
					"headerMatches('x-id', '\\d+') or queryMatches('c', 'gree.') or cookieMatches('k', 'v')", 0)));
		assertThat(List.of(get("/", "x-id: a", "x-id: b, 12"), get("/?c=red&c=green"), get("/", "Cookie: k=u; k=v")))
			.allMatch((reply) -> reply.status() == 200);
		assertThat(List.of(get("/"), get("/", "x-id: 12a"), get("/", "x-id: \"a,12,b\""), get("/?c=red,green")))
			.allMatch((reply) -> reply.status() == 404);
	}

	@Test
	void aGuardStillRefusesASecondValue() {
		start(TestGateway.builder().yaml("""
				stoma:
				  policies: [{type: authorize, rules: [{allow: "queryMatches('org', 'acme')"}]}]
				"""));
		assertThat(get("/?org=acme").status()).isEqualTo(200);
		assertThat(get("/?org=other&org=acme").status()).isEqualTo(400);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			value = { "after('2030-01-01') | not a time with an offset", "before(header('x')) | must be quoted text",
					"between('2030-01-01T00:00Z') | takes two arguments",
					"between('2031-01-01T00:00Z', '2030-01-01T00:00Z') | must be earlier",
					"headerMatches('x', '(?!a)') | not an RE2" })
	void mistakesFailAtStartUp(String condition, String problem) {
		assertThatThrownBy(() -> Condition.of(condition)).hasMessageContaining(problem);
	}

	private static Route answering(String text, String condition, int order) {
		return Route.path("/")
			.id(text)
			.when(condition)
			.order(order)
			.handle((exchange) -> Mono.just(GatewayResponse.text(text)));
	}

}
