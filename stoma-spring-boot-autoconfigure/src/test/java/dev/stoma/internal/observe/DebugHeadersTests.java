package dev.stoma.internal.observe;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.internal.support.body.Json;
import dev.stoma.policy.traffic.RateLimit;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;

import org.springframework.http.HttpHeaders;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class DebugHeadersTests {

	private static final Policy SIGN_IN = Policy.onRequest(exchange -> {
		String role = exchange.request().header("x-role");
		if (role == null) {
			throw new GatewayException(401, "unauthorized", "Sign in");
		}
		exchange.identity(Identity.of("ann").roles(List.of(role)));
	}).name("sign-in").priority(10);

	private static final Policy OFFER = Policy.onRequest(exchange -> {
		exchange.debug("X-Stoma-Shard", "z\u00fcrich\r\nx: y");
		exchange.debug("x-stoma-age", Duration.ofMinutes(1));
		exchange.trace("offer", "chose", Map.of("shard", "z\u00fcrich" + "!".repeat(size(exchange))));
	}).name("offer");

	private static int size(GatewayExchange exchange) {
		return Integer.parseInt(Objects.requireNonNullElse(exchange.request().query("size"), "0"));
	}

	private static TestGateway gateway(String settings, Policy... policies) {
		return TestGateway.builder().yaml("stoma.debug-headers: {" + settings + "}").policies(policies).build();
	}

	private static HttpHeaders get(TestGateway gateway, String uri, String wanted, String... role) {
		return gateway.client()
			.get()
			.uri(uri)
			.header("x-stoma-debug", wanted)
			.header("x-role", role)
			.exchange()
			.expectBody()
			.returnResult()
			.getResponseHeaders();
	}

	private static String trace(HttpHeaders headers) {
		return headers.getFirst("x-stoma-trace").replaceAll("\\d+\\.\\d{3}", "0").replace("\"", "");
	}

	@Test
	void grantsWhatIsAskedForAndAllowedToThoseWhoMay() {
		try (TestGateway gateway = gateway(
				"enabled: true, condition: \"hasRole('ops')\", allow: [X-Stoma-Shard, x-stoma-ratelimit-window]",
				SIGN_IN, RateLimit.of(9, Duration.ofMinutes(1)), OFFER)) {
			HttpHeaders all = get(gateway, "/", "*", "ops");
			assertThat(all.getFirst("x-stoma-shard")).isEqualTo("z%C3%BCrichx: y");
			assertThat(all.getFirst("x-stoma-ratelimit-window")).isEqualTo("60");
			assertThat(all.getFirst("x-stoma-age")).isNull();
			assertThat(all.getFirst("x-stoma-trace")).isNull();
			assertThat(all.getCacheControl()).isEqualTo("no-store");
			HttpHeaders one = get(gateway, "/", "trace , X-STOMA-SHARD", "ops");
			assertThat(one.getFirst("x-stoma-shard")).isNotNull();
			assertThat(one.getFirst("x-stoma-ratelimit-window")).isNull();
			assertThat(get(gateway, "/", "*", "guest").toString()).doesNotContainIgnoringCase("x-stoma")
				.doesNotContain("no-store");
			assertThat(gateway.upstream().requests()).hasSize(3)
				.allMatch(request -> request.header("x-stoma-debug") == null);
		}
	}

	@Test
	void showsNothingWhenOffOrWhenTheConditionThrows() {
		for (String settings : List.of("enabled: false", "enabled: true, condition: \"header('x').empty\"")) {
			try (TestGateway gateway = gateway(settings, OFFER)) {
				assertThat(get(gateway, "/", "*").toString()).doesNotContainIgnoringCase("x-stoma");
			}
		}
	}

	@Test
	void traceTellsWhatEachPolicyDid() {
		Policy pass = (exchange, chain) -> chain.next(exchange);
		try (TestGateway gateway = gateway("enabled: true, condition: 'true'",
				pass.name("reads").priority(1).when("method == 'PUT'"), SIGN_IN, OFFER)) {
			String skipped = "entries:[{name:reads,priority:1,durationMs:0,calledNext:true,skipped:true,error:null},";
			HttpHeaders refused = get(gateway, "/", "trace");
			assertThat(trace(refused)).isEqualTo("{requestId:" + refused.getFirst("x-request-id")
					+ ",traceId:null,route:test,totalMs:0," + skipped
					+ "{name:sign-in,priority:10,durationMs:0,calledNext:false,skipped:false,error:unauthorized}]}");
			assertThat(trace(get(gateway, "/", "trace", "ops")))
				.endsWith("error:null,detail:{action:chose,data:{shard:z\\u00FCrich}}}]}");
			assertThat(trace(get(gateway, "/?size=5000", "trace", "ops"))).endsWith(
					"{name:offer,priority:100,durationMs:0,calledNext:true,skipped:false,error:null}],truncated:true}");
		}
	}

	@Test
	void longTraceLosesItsInnermostEntries() {
		Policy[] many = IntStream.range(0, 60).mapToObj(i -> OFFER.name("p" + i)).toArray(Policy[]::new);
		try (TestGateway gateway = gateway("enabled: true, condition: 'true'", many)) {
			String trace = get(gateway, "/", "trace").getFirst("x-stoma-trace");
			assertThat(trace).hasSizeBetween(3900, 4096).contains("\"p0\"").doesNotContain("\"p59\"");
			assertThat(Json.lookUp(Json.parse(trace), "truncated")).isEqualTo(true);
		}
	}

	@Test
	void reportsFaults() {
		assertThatThrownBy(() -> gateway("enabled: true")).hasMessageContaining("debug-headers.condition");
		assertThatThrownBy(() -> gateway("enabled: true, condition: 'true', request-header: 'x debug'"))
			.hasMessageContaining("debug-headers.request-header");
	}

}
