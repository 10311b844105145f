package dev.stoma.actuate;

import java.util.List;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.internal.management.views.RoutingExplanation;
import dev.stoma.internal.management.views.TrialRequest;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class VerdictTests {

	@Test
	void javaConditionsAreJudgedUnlessTheyAskForWhatComesLater() {
		Policy pass = (exchange, chain) -> chain.next(exchange);
		try (TestGateway gateway = TestGateway.of(
				pass.name("a").when(exchange -> exchange.request().query("x") != null),
				pass.name("b").skip(exchange -> exchange.identity() != null),
				pass.name("c").skip(exchange -> exchange.request().header("absent").isEmpty()),
				pass.name("d").when("attr('k') == 1").skip("method == 'GET'"))) {
			Map<String, Object> explained = new RoutingExplanation(((GatewayEngine) gateway.gateway()).table(),
					TrialRequest.of("", null, "/", null, null, null))
				.toMap();
			assertThat((List<?>) explained.get("policies")).map(policy -> Json.lookUp(policy, "outcome"))
				.isEqualTo(List.of("skipped", "unknown", "runs", "skipped"));
		}
	}

}
