package dev.stoma.internal.policy.circuitbreaker;

import java.io.IOException;
import java.net.URI;
import java.time.Duration;

import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.CircuitBreakerPolicy;
import dev.stoma.policy.resilience.CircuitState;
import dev.stoma.policy.resilience.Circuits;
import dev.stoma.policy.resilience.TestCircuits;
import dev.stoma.store.redis.RedisStores;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import redis.embedded.RedisServer;

import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import static org.assertj.core.api.Assertions.assertThat;

class RedisCircuitSharingTests extends ResilienceSupport {

	private LiveGateway node(int redisPort, TestClock clock) {
		LettuceConnectionFactory settings = new LettuceConnectionFactory("127.0.0.1", redisPort);
		settings.afterPropertiesSet();
		closing(settings::destroy);
		return start(new TestCircuits((event) -> {
		}).addTo(TestGateway.builder())
			.clock(clock)
			.bean("store", closing(RedisStores.connect(settings, "shop")).circuits(clock))

			.policies(CircuitBreakerPolicy.of(1, Duration.ofMinutes(1))));
	}

	@Test
	void twoGatewaysOpenAndRecoverTogether() throws IOException {
		int port = URI.create(RawServer.deadUrl()).getPort();
		RedisServer redis = RedisServer.newRedisServer().bind("127.0.0.1").port(port).setting("save \"\"").build();
		redis.start();
		closing(redis::stop);
		TestClock clock = new TestClock();
		LiveGateway a = node(port, clock);
		LiveGateway b = node(port, clock);
		a.kit().upstream().next(500);
		assertThat(a.get("/x").status()).isEqualTo(500);
		Circuits seenByB = b.kit().bean(Circuits.class);
		eventually(() -> assertThat(seenByB.list().get(0).openUntil()).isEqualTo(clock.instant().plusSeconds(60)));
		assertThat(b.get("/x").text()).contains("circuit_open");
		assertThat(a.kit().bean(Circuits.class).reset("stoma-test-circuit-breaker").block()).isTrue();
		eventually(() -> assertThat(seenByB.list().get(0).state()).isEqualTo(CircuitState.HALF_OPEN));
		assertThat(b.get("/x").status()).isEqualTo(200);
	}

}
