package dev.stoma.store.redis;

import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.stream.IntStream;

import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheStore;
import dev.stoma.store.Quota;
import dev.stoma.testing.Garbage;
import org.junit.jupiter.api.Test;

import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import static org.assertj.core.api.Assertions.assertThat;

class RedisStoresTests extends RedisContract {

	private static final String INDEX = "stoma:shop:v1:cache:{0}:index";

	@Override
	LettuceConnectionFactory startRedis() {
		this.nodes.add(new RedisProcess().start());
		return new LettuceConnectionFactory("127.0.0.1", redis().port);
	}

	private RedisProcess redis() {
		return this.nodes.get(0);
	}

	@Test
	void foreignValuesAreMisses() {
		CacheStore.Region region = region(cache(), "r");
		Quota quota = Quota.of("q", Quota.Algorithm.FIXED_WINDOW, 1, HOUR);
		put(region, entry("/a"));
		redis().ask((redis) -> {
			redis.keys("*:entry:*").forEach((key) -> redis.setex(key, 60, "foreign"));
			redis.setex("stoma:shop:v1:circuits", 60, "foreign");
			return redis.lpush("stoma:shop:v1:rate:q:k", "foreign");
		});
		assertThat(get(region, key("/a"))).isNull();
		assertThat(put(region, entry("/a"))).isTrue();
		assertThat(circuits().openCircuits().block()).isEmpty();
		assertThat(rateLimits().take(quota, "k").block().isGranted()).isTrue();
	}

	@Test
	void anUnansweredCallDoesNotKeepItsCaller() {
		try (RedisProcess frozen = new RedisProcess().start(); RedisStores stores = frozen.connect("shop")) {
			RedisProcess.eventually(() -> stores.nonces().claim("warm", HOUR).block() != null);
			frozen.freeze();
			Garbage.awaitCollected(giveUp(stores));
		}
	}

	private static WeakReference<Object> giveUp(RedisStores stores) {
		Object caller = new Object();
		assertThat(stores.nonces().claim("n", HOUR).onErrorComplete().thenReturn(caller).block()).isSameAs(caller);
		return new WeakReference<>(caller);
	}

	@Test
	void entryThatCouldNotBePurgedIsAMiss() {
		CacheStore.Region region = region(cache(), "r");
		put(region, entry("/a"));
		redis().ask((redis) -> redis.del(INDEX));
		assertThat(get(region, key("/a"))).isNull();
	}

	@Test
	void indexShedsExpiredEntries() throws InterruptedException {
		CacheStore.Region region = region(cache(), "r");
		put(region, entry("/lasting"));
		IntStream.range(0, 15)
			.forEach((i) -> put(region, CacheEntry.of(key("/" + i), value("x"), Duration.ofMillis(5))));
		pass(Duration.ofMillis(10));
		put(region, entry("/new"));
		assertThat(redis().<Long>ask((redis) -> redis.zcard(INDEX))).isEqualTo(2);
	}

}
