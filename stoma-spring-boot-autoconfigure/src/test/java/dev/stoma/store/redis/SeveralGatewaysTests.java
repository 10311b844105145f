package dev.stoma.store.redis;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

import dev.stoma.GatewayResponse;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CachePurger;
import dev.stoma.store.CircuitStore;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static dev.stoma.store.redis.RedisProcess.eventually;
import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class SeveralGatewaysTests {

	private static final String ROUTES = """
			stoma:
			  routes:
			    limited:
			      path: /limited
			      policies: [{type: rate-limit, max: 20, window: 1h, on-store-error: deny}]
			    lenient:
			      path: /lenient
			      policies: [{type: rate-limit, max: 1000, window: 1h}]
			    cached:
			      path: /cached/**
			      policies: [cache]
			    guarded:
			      path: /guarded
			      policies: [{type: circuit-breaker, failure-threshold: 1}]
			""";

	private final RedisProcess redis = new RedisProcess();

	private final Deque<AutoCloseable> resources = new ArrayDeque<>(List.of(this.redis));

	private final TestClock clock = new TestClock();

	@AfterEach
	void stop() throws Exception {
		for (AutoCloseable resource : this.resources) {
			resource.close();
		}
	}

	private LiveGateway gateway() {
		RedisStores stores = this.redis.connect("shop");
		this.resources.push(stores);
		LiveGateway gateway = LiveGateway.of(TestGateway.builder()
			.yaml(ROUTES)
			.clock(this.clock)
			.bean("limits", stores.rateLimits())
			.bean("cache", stores.cache())
			.bean("circuits", stores.circuits(this.clock)));
		this.resources.push(gateway);
		return gateway;
	}

	private LiveGateway warmGateway() {
		LiveGateway gateway = gateway();
		awaitRedis(gateway);
		return gateway;
	}

	private static void awaitRedis(LiveGateway gateway) {
		eventually(() -> gateway.get("/lenient").header("x-ratelimit-limit") != null
				&& "HIT".equals(gateway.get("/cached/warm").header("x-cache")));
	}

	@Test
	void gatewaysShareLimitsEntriesPurgesAndCircuits() {
		this.redis.start();
		List<LiveGateway> both = List.of(warmGateway(), warmGateway());
		LiveGateway one = both.get(0);
		LiveGateway other = both.get(1);

		assertThat(Flux.range(0, 80)
			.flatMap((i) -> Mono.fromSupplier(() -> both.get(i % 2).get("/limited").status())
				.subscribeOn(Schedulers.boundedElastic()), 8)
			.collect(Collectors.groupingBy((status) -> status, Collectors.counting()))
			.block()).isEqualTo(Map.of(200, 20L, 429, 60L));

		one.kit()
			.upstream()
			.next((exchange) -> Mono
				.just(GatewayResponse.text("one").header("Cache-Tag", "t").header("Vary", "Accept")));
		one.get("/cached/a", "Host: 127.0.0.1:" + one.port());
		assertThat(other.get("/cached/a", "Host: 127.0.0.1:" + other.port()).text()).isEqualTo("one");
		assertThat(other.kit().bean(CachePurger.class).purgeTag("t").block()).isOne();
		assertThat(one.get("/cached/a", "Host: 127.0.0.1:" + one.port()).header("x-cache")).isEqualTo("MISS");
		other.request("DELETE", "/cached/warm", null);
		assertThat(one.get("/cached/warm").header("x-cache")).isEqualTo("MISS");

		one.kit().upstream().next(500);
		one.get("/guarded");
		eventually(() -> other.get("/guarded").text().contains("circuit_open"));
	}

	@Test
	void gatewayStartsWithoutRedisAndSurvivesItsRestart(CapturedOutput log) {
		LiveGateway gateway = gateway();
		assertOutage(gateway);
		this.redis.start();
		awaitRedis(gateway);
		assertThat(warnings(log)).isOne();
		eventually(() -> gateway.get("/lenient").status() == 200 && log.getAll().contains("Redis is available again"));

		this.redis.stop();
		assertOutage(gateway);
		this.redis.start();
		awaitRedis(gateway);
		assertThat(warnings(log)).isEqualTo(2);
	}

	@Test
	@DisabledOnOs(OS.WINDOWS)
	void gatewaysSurviveARedisThatHangs(CapturedOutput log) {
		this.redis.start();
		LiveGateway running = warmGateway();
		long before = warnings(log);
		eventually(() -> "HIT".equals(running.get("/cached/written").header("x-cache")));
		this.redis.freeze();
		assertOutage(running);
		LiveGateway starting = gateway();
		assertOutage(starting);
		assertOutage(running);
		assertThat(running.request("PUT", "/cached/written", "1").status()).isEqualTo(200);
		this.redis.thaw();
		eventually(() -> this.redis.ask((client) -> client.zrange("stoma:shop:v1:cache:{0}:index", 0, -1))
			.stream()
			.noneMatch((member) -> member.startsWith("/cached/written")));
		awaitRedis(running);
		awaitRedis(starting);
		assertThat(warnings(log) - before).isEqualTo(2);
	}

	@Test
	void formatVersion1IsRead() throws IOException {
		this.clock.set(Instant.parse("2100-01-01T00:00:10Z"));
		this.redis.start();
		this.redis.loadFormatSample();
		LiveGateway gateway = warmGateway();
		RawMessage hit = gateway.get("/cached/a?b", "Accept-Language: en");
		assertThat(List.of(hit.header("cache-status"), hit.header("etag"), hit.text()))
			.containsExactly("stoma; hit; ttl=50", "\"v1\"", "hello");
		assertThat(gateway.kit()
			.bean(CachePurger.class)
			.purge(CacheFilter.all().route("cached").key("/cached/a?b").tag("greeting"))
			.block()).isOne();
		assertThat(gateway.get("/limited").header("x-ratelimit-remaining")).isEqualTo("12");
		assertThat(gateway.kit().bean(CircuitStore.class).openCircuits().block())
			.isEqualTo(Map.of("orders/eu", Instant.parse("2100-01-01T00:00:30Z")));
		try (RedisStores stores = this.redis.connect("shop")) {
			assertThat(stores.nonces().claim("0123abcd", Duration.ofMinutes(1)).block()).isFalse();
			assertThat(CacheCalls.isHit(CacheCalls.region(stores), "/sized")).isTrue();
			assertThat(stores.cache().purge(CacheFilter.all().key("/sized")).block()).isOne();
			assertThat(this.redis.<Double>ask((client) -> client.zscore("stoma:shop:v1:cache:{0}:sizes", "total")))
				.isZero();
		}
	}

	private static void assertOutage(LiveGateway gateway) {
		RawMessage allowed = gateway.get("/lenient");
		assertThat(allowed.status()).isEqualTo(200);
		assertThat(allowed.header("x-ratelimit-limit")).isNull();
		assertThat(gateway.get("/limited").text()).contains("rate_limit_unavailable");
		assertThat(gateway.get("/cached/warm").header("x-cache")).isEqualTo("SKIP");
		assertThat(gateway.request("PUT", "/cached/warm", "1").status()).isEqualTo(200);
		assertThat(gateway.get("/guarded").status()).isEqualTo(200);
	}

	private static long warnings(CapturedOutput log) {
		return log.getAll()
			.lines()
			.filter((line) -> line.contains("WARN") && line.matches(".* d(ev)?\\.s(toma)?\\..*"))
			.count();
	}

}
