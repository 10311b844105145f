package dev.stoma.internal.policy.servertiming;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.policy.observability.ServerTiming;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class ServerTimingTests {

	private static final Policy PASS = (exchange, chain) -> chain.next(exchange);

	private static HttpHeaders get(TestGateway gateway, String... headers) {
		return gateway.client().get().uri("/").headers(all -> {
			for (int i = 0; i < headers.length; i += 2) {
				all.add(headers[i], headers[i + 1]);
			}
		}).exchange().expectBody().returnResult().getResponseHeaders();
	}

	@Test
	void appendsInnerPoliciesAndTheUpstream() {
		ServerTiming timing = ServerTiming.create()
			.visibility(ServerTiming.Visibility.ALWAYS)
			.precision(2)
			.description("upstream", "a \"b\" \\")
			.description(name -> name.equals("total") ? "All" : null)
			.timingAllowOrigin("https://a.example", "https://b.example");
		try (TestGateway gateway = TestGateway.of(PASS.name("outer").priority(0), timing.name("timing"),
				PASS.name("my check!"), PASS.name("off").skip("true"))) {
			gateway.upstream()
				.always(exchange -> Mono.just(GatewayResponse.of(200).header("Server-Timing", "db;dur=5")));
			HttpHeaders headers = get(gateway);
			assertThat(String.join(", ", headers.get("Server-Timing")).replaceAll("\\d+\\.\\d\\d\\b", "N")).isEqualTo(
					"db;dur=5, total;dur=N;desc=\"All\", my_check_;dur=N, upstream;dur=N;desc=\"a \\\"b\\\" \\\\\"");
			assertThat(headers.getFirst("X-Response-Time")).matches("\\d+\\.\\d\\dms");
			assertThat(headers.getFirst("Timing-Allow-Origin")).isEqualTo("https://a.example, https://b.example");
		}
	}

	@Test
	void byDefaultOnlyGrantedDebugRequestsAreTold() {
		try (TestGateway gateway = TestGateway.builder().yaml("""
				stoma:
				  debug-headers: {enabled: true, condition: "header('x-ops') == 'yes'"}
				  policies: [server-timing]
				""").build()) {
			assertThat(get(gateway, "x-ops", "yes").getFirst("Server-Timing")).isNull();
			assertThat(get(gateway, "x-stoma-debug", "*").getFirst("X-Response-Time")).isNull();
			assertThat(get(gateway, "x-stoma-debug", "*", "x-ops", "yes").getFirst("Server-Timing"))
				.matches("total;dur=\\d+\\.\\d, upstream;dur=\\d+\\.\\d");
		}
	}

	@Test
	void conditionThatFailsOrThrowsShowsNothing() {
		try (TestGateway gateway = TestGateway.of(ServerTiming.create()
			.visibility(ServerTiming.Visibility.CONDITIONAL)
			.condition("status == 200 and header('x-show').length() == 3")
			.includeTotal(false)
			.responseTimeHeader(false)
			.precision(0))) {
			assertThat(get(gateway).getFirst("Server-Timing")).isNull();
			assertThat(get(gateway, "x-show", "no").getFirst("Server-Timing")).isNull();
			HttpHeaders shown = get(gateway, "x-show", "yes");
			assertThat(shown.getFirst("Server-Timing")).matches("upstream;dur=\\d+");
			assertThat(shown.getFirst("X-Response-Time")).isNull();
		}
	}

	@Test
	void reportsFaults() {
		assertThatThrownBy(() -> TestGateway
			.of(ServerTiming.create().visibility(ServerTiming.Visibility.CONDITIONAL).precision(4)))
			.hasMessageContainingAll("needs condition", "precision");
		assertThatThrownBy(() -> TestGateway.of(ServerTiming.create().condition("true")))
			.hasMessageContaining("visibility: conditional");
	}

}
