package dev.stoma.internal.policy.interrupt;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;

import dev.stoma.GatewayExchange;
import dev.stoma.policy.traffic.Interrupt;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class InterruptTests extends TrafficFixture {

	@Test
	void answersWhileTheConditionHolds() {
		start(yaml(
				"{type: interrupt, condition: \"query('q') != null\", status-code: 503, "
						+ "body: {echo: \"#{query('q')}\"}, headers: {Retry-After: '5'}}",
				"{type: circuit-breaker, failure-threshold: 1}"));
		RawMessage response = get("/?q=%22%23%7B1%7D");
		assertThat(response.status()).isEqualTo(503);
		assertThat(response.text()).isEqualTo("{\"echo\":\"\\\"#{1}\"}");
		assertThat(response.header("content-type")).isEqualTo("application/json");
		assertThat(response.header("retry-after")).isEqualTo("5");
		passed(get("/"));
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@Test
	void headGetsNoBodyAndNothingIsCached() {
		AtomicBoolean on = new AtomicBoolean(true);
		start(yaml("cache").policies(Interrupt.of((exchange) -> on.get()).body("stop").header("X-A", "1")));
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client.request("HEAD", "/", null).header("x-a")).isEqualTo("1");
			assertThat(client.request("GET", "/", null).text()).isEqualTo("stop");
		}
		on.set(false);
		assertThat(get("/").text()).isEqualTo("ok");
	}

	@Test
	void aConditionThatThrowsLetsNothingThrough() {
		start(yaml("{type: interrupt, condition-bean: broken}").bean("broken", (Predicate<GatewayExchange>) (e) -> {
			throw new IllegalStateException("broken on purpose");
		}));
		refused(get("/"), 500, "internal_error");
	}

	@Test
	void mistakesFailStartUp() {
		faults("{type: interrupt, status-code: 101}", "condition-bean", "200 to 599");
	}

}
