package dev.stoma.store.redis;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;
import dev.stoma.store.SessionStore;
import dev.stoma.store.StoreContract;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import redis.clients.jedis.Jedis;

import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class RedisContract extends StoreContract {

	final List<RedisProcess> nodes = new ArrayList<>();

	RedisStores stores;

	abstract LettuceConnectionFactory startRedis();

	@BeforeAll
	void connect() {
		this.stores = RedisStores.connect(startRedis(), "shop", Duration.ofSeconds(5), DataSize.ofMegabytes(32));
		RedisProcess.eventually(() -> cache().purge(CacheFilter.all()).block() == 0);
	}

	@BeforeEach
	void empty() {
		this.nodes.forEach((node) -> node.ask(Jedis::flushAll));
	}

	@AfterEach
	void everyKeyHasThePrefixAndExpires() {
		for (RedisProcess node : this.nodes) {
			assertThat(node.<List<String>>ask((redis) -> redis.keys("*")
				.stream()
				.filter((key) -> !key.startsWith("stoma:shop:v1:") || redis.pttl(key) == -1)
				.toList())).isEmpty();
		}
	}

	@AfterAll
	void stop() {
		this.nodes.forEach(RedisProcess::close);
		this.stores.close();
	}

	@Override
	protected RateLimitStore rateLimits() {
		return this.stores.rateLimits();
	}

	@Override
	protected SessionStore sessions() {
		return this.stores.sessions();
	}

	@Override
	protected NonceStore nonces() {
		return this.stores.nonces();
	}

	@Override
	protected CircuitStore circuits() {
		return this.stores.circuits(this.clock);
	}

	@Override
	protected CacheStore cache() {
		return this.stores.cache();
	}

	// Redis has a clock of its own, which no test can move.
	@Override
	protected void pass(Duration time) throws InterruptedException {
		Thread.sleep(time.toMillis());
	}

}
