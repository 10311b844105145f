package dev.stoma.store.redis;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import dev.stoma.internal.support.Digests;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

class RedisQuotaTests {

	private static final String YAML = """
			stoma:
			  plans.gold: {quota: {max: 20, per: day}}
			  consumers.acme: {plan: gold, keys: [one]}
			  policies: [{type: api-key-auth, consumers: true}, plan]
			  routes:
			    open: {path: /open}
			    staff: {path: /staff, policies: [{type: rbac, roles: [staff]}]}
			""";

	private final RedisProcess redis = new RedisProcess().start();

	private final Deque<AutoCloseable> resources = new ArrayDeque<>(List.of(this.redis));

	private final TestClock clock = new TestClock();

	@AfterEach
	void stop() throws Exception {
		for (AutoCloseable resource : this.resources) {
			resource.close();
		}
	}

	private WebTestClient gateway() {
		RedisStores stores = this.redis.connectPatiently(null);
		this.resources.push(stores);
		TestGateway gateway = TestGateway.builder()
			.yaml(YAML)
			.clock(this.clock)
			.bean("limits", stores.rateLimits())
			.build();
		this.resources.push(gateway);
		return gateway.client();
	}

	private static Reply call(WebTestClient gateway, String path) {
		return Reply.of(gateway, "GET", path, null, "x-api-key: one");
	}

	@Test
	void gatewaysShareOneExactCount() {
		List<WebTestClient> both = List.of(gateway(), gateway());
		call(both.get(0), "/staff").refused(403, "forbidden");
		AtomicInteger turn = new AtomicInteger();
		assertThat(GatewayFixture.together(40, () -> call(both.get(turn.incrementAndGet() % 2), "/open"))
			.stream()
			.map(CompletableFuture::join)
			.filter((reply) -> reply.status() == 200)).hasSize(20);
		call(gateway(), "/open").refused(429, "quota_exceeded");
		String key = "stoma:shop:v1:quota:" + Digests.sha256Hex("acme");
		assertThat(this.redis.<String>ask((client) -> client.get(key))).matches("\\d+ 20 \\d+ 20 \\d+ 20");
		assertThat(this.redis.<Long>ask((client) -> client.ttl(key))).isBetween(1L, Duration.ofDays(32).toSeconds());
		this.clock.advance(Duration.ofDays(1));
		assertThat(call(both.get(1), "/open").headers().getFirst("x-quota-remaining")).isEqualTo("19");
	}

	@Test
	void countingGoesOnFromTheLastAnswerWhileRedisIsAway() {
		WebTestClient one = gateway();
		WebTestClient other = gateway();
		IntStream.range(0, 18).forEach((i) -> call(other, "/open").passed());
		call(one, "/open").passed();
		this.redis.stop();
		call(one, "/open").passed();
		call(one, "/open").refused(429, "quota_exceeded");
	}

}
