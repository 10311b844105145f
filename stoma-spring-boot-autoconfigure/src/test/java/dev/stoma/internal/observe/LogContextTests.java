package dev.stoma.internal.observe;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.policy.observability.RequestLog;
import dev.stoma.policy.traffic.RateLimit;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import static org.assertj.core.api.Assertions.assertThat;

class LogContextTests {

	private final Map<String, String> seen = new ConcurrentHashMap<>();

	private void note(String place) {
		this.seen.put(place, String.valueOf(MDC.get("requestId")));
	}

	@Test
	void usersPoliciesSeeTheRequestIdAndNothingElseDoes() throws InterruptedException {
		Policy own = (exchange, chain) -> {
			note("in");
			return chain.next(exchange).doOnNext(response -> note("out")).doFinally(signal -> note("finally"));
		};
		Policy builtIn = RateLimit.of(9, Duration.ofMinutes(1)).key(exchange -> {
			note("built-in");
			return "all";
		});
		CountDownLatch ended = new CountDownLatch(1);
		try (TestGateway gateway = TestGateway.of(own.priority(1), builtIn,
				Policy.blocking(exchange -> note("blocking")))) {
			gateway.upstream().always(exchange -> {
				note("upstream");
				return Mono.create(sink -> Schedulers.parallel().schedule(() -> {
					sink.success(GatewayResponse.of(200));
					note("afterwards");
					ended.countDown();
				}, 20, TimeUnit.MILLISECONDS));
			});
			String id = gateway.client()
				.get()
				.uri("/")
				.exchange()
				.expectBody()
				.returnResult()
				.getResponseHeaders()
				.getFirst("x-request-id");
			ended.await();
			assertThat(this.seen).isEqualTo(Map.of("in", id, "out", id, "finally", id, "blocking", id, "built-in",
					"null", "upstream", "null", "afterwards", "null"));
		}
	}

	@Test
	void plainRouteIsNotWatched() {
		try (TestGateway gateway = TestGateway.of(RequestLog.create())) {
			gateway.client().get().uri("/").header("traceparent", "as it came").exchange().expectStatus().isOk();
			assertThat(InstrumentedObserver.of(gateway.upstream().last().exchange())).isNull();
			assertThat(gateway.upstream().last().header("traceparent")).isEqualTo("as it came");
		}
	}

}
