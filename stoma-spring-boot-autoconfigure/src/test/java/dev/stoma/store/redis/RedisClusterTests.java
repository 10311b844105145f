package dev.stoma.store.redis;

import java.util.List;
import java.util.stream.IntStream;

import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CacheValue;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.Jedis;

import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

class RedisClusterTests extends RedisContract {

	@Override
	LettuceConnectionFactory startRedis() {
		for (int i = 0; i < 3; i++) {
			RedisProcess node = new RedisProcess();
			this.nodes.add(node);
			int[] slots = IntStream.range(16_384 * i / 3, 16_384 * (i + 1) / 3).toArray();
			node.start("--cluster-enabled", "yes").ask((redis) -> redis.clusterAddSlots(slots));
			this.nodes.forEach((other) -> node.ask((redis) -> redis.clusterMeet("127.0.0.1", other.port)));
		}
		RedisProcess.eventually(() -> this.nodes.stream()
			.allMatch((node) -> node.ask(Jedis::clusterInfo).contains("cluster_state:ok")));
		return new LettuceConnectionFactory(
				new RedisClusterConfiguration(List.of("127.0.0.1:" + this.nodes.get(0).port)));
	}

	@Test
	void shardsShareTheBudget() {
		CacheStore.Region region = region(cache(), "r");
		CacheValue large = CacheValue.of(new byte[500_000]);
		IntStream.range(0, 120).forEach((i) -> put(region, CacheEntry.of(key("/" + i), large, HOUR)));
		assertThat(cache().purge(CacheFilter.all()).block()).isBetween(48L, 64L);
	}

	@Test
	void entriesSpreadOverAllNodes() {
		CacheStore.Region region = region(cache(), "r");
		IntStream.range(0, 50).forEach((i) -> put(region, entry("/" + i)));
		assertThat(this.nodes).allMatch((node) -> !node.ask((redis) -> redis.keys("*:entry:*")).isEmpty());
	}

}
