package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheStore;
import dev.stoma.store.Quota;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import redis.clients.jedis.params.RestoreParams;
import redis.clients.jedis.resps.Tuple;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.unit.DataSize;

import static dev.stoma.store.redis.CacheCalls.entry;
import static dev.stoma.store.redis.CacheCalls.isHit;
import static dev.stoma.store.redis.CacheCalls.put;
import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class RedisMemoryTests {

	private static final String SHARD = "stoma:shop:v1:cache:{0}:";

	private static final long MAXMEMORY = DataSize.ofMegabytes(10).toBytes();

	private final RedisProcess redis = new RedisProcess();

	private RedisStores stores;

	private CacheStore.Region region;

	private void start(DataSize maxCacheSize, String... options) {
		this.redis.start(options);
		connect(maxCacheSize);
	}

	private void connect(DataSize maxCacheSize) {
		this.stores = this.redis.connectPatiently(maxCacheSize);
		this.region = CacheCalls.region(this.stores);
	}

	@AfterEach
	void stop() {
		this.stores.close();
		this.redis.close();
	}

	@Test
	void fullCacheLeavesRoomForCountsAndStillTakesNewEntries() {
		start(null, "--maxmemory", "10mb", "--rename-command", "CONFIG", "");
		assertThat(fill("/", 200, 200_000)).isEqualTo(200);
		assertThat(usedMemory()).isBetween(MAXMEMORY / 2, MAXMEMORY * 85 / 100);
		assertThat(isHit(this.region, "/199")).isTrue();
		assertThat(admittedOfSeven()).isEqualTo(5);
	}

	@Test
	void cacheThatAlreadyOverfillsRedisShrinks() {
		start(null);
		fill("/old", 100, 200_000);
		limitMemory();
		assertThat(put(this.region, "/new", 200_000)).isTrue();
		assertThat(admittedOfSeven()).isEqualTo(5);
	}

	@Test
	void cacheGivesWayToOtherData(CapturedOutput log) {
		start(null, "--maxmemory", "10mb");
		fill("/", 3, 200_000);
		addOtherData(80);
		assertThat(fill("/more", 3, 200_000)).isZero();
		assertThat(entries()).isZero();
		assertThat(log).containsOnlyOnce("other data fills");
	}

	@Test
	void withoutInfoTheCacheStaysNearMaxmemoryAndSaysSo(CapturedOutput log) {
		start(null, "--maxmemory", "10mb");
		this.redis.ask((client) -> client.aclSetUser("default", "-info"));
		assertThat(fill("/", 200, 200_000)).isPositive();
		assertThat(entries() * 200_000L).isLessThan(MAXMEMORY);
		assertThat(log).containsOnlyOnce("set stoma.redis.max-cache-size");
	}

	@Test
	void fullRedisTakesPurges() {
		start(null);
		long mark = this.region.mark(CacheCalls.key("/a")).block();
		addOtherData(120);
		limitMemory();
		assertThat(this.stores.cache().purge(CacheFilter.all().url("host", "/a")).block()).isZero();
		this.redis.ask((client) -> client.configSet("maxmemory", "0"));
		assertThat(this.region.put(entry("/a", 1), mark).block()).isFalse();
	}

	@Test
	void budgetBoundsTheCacheAndIsGivenBack() {
		start(DataSize.ofMegabytes(1));
		assertThat(fill("/", 50, 100_000)).isEqualTo(50);
		assertThat(entries()).isEqualTo(10);
		assertThat(fill("/", 50, 10)).isEqualTo(50);
		this.region.remove(CacheCalls.key("/49")).block();
		assertThat(this.stores.cache().purge(CacheFilter.all()).block()).isGreaterThan(10);
		assertThat(sizes()).containsExactly(new Tuple("total", 0.0));
	}

	@Test
	void leastRecentlyUsedEntryGoesFirst() {
		start(DataSize.ofMegabytes(1));
		fill("/", 10, 100_000);
		// RESTORE is the one way to age a key.
		this.redis.ask((client) -> {
			client.keys("*:entry:*")
				.stream()
				.filter((key) -> !client.hget(key, "member").startsWith("/5\n"))
				.forEach((key) -> client.restore(key, client.pttl(key), client.dump(key),
						RestoreParams.restoreParams().replace().idleTime(600)));
			return null;
		});
		put(this.region, "/51", 100_000);
		assertThat(entries()).isEqualTo(10);
		assertThat(isHit(this.region, "/5")).isTrue();
	}

	@Test
	void budgetCatchesUpWithAGatewayThatCountsNoSizes() {
		start(null);
		fill("/uncounted", 40, 100_000);
		this.stores.close();
		connect(DataSize.ofMegabytes(1));
		fill("/", 60, 100_000);
		assertThat(entries()).isEqualTo(10);

		// A purge as version 1.0 makes it.
		this.redis.ask((client) -> {
			client.zrange(SHARD + "index", 1, -1).forEach((member) -> {
				client.zrem(SHARD + "index", member);
				client.zrem(SHARD + "expiry", member);
				client.del(SHARD + "entry:" + member.substring(member.lastIndexOf('\n') + 1));
			});
			return null;
		});
		fill("/after", 60, 100_000);
		assertThat(entries()).isEqualTo(10);
		assertThat(sizes()).hasSize(11);
	}

	@Test
	void indexShedsEntriesThatRedisEvicts() {
		start(null, "--maxmemory", "4mb", "--maxmemory-policy", "allkeys-lru");
		fill("/", 1500, 10_000);
		assertThat(entries()).isGreaterThan(100);
		assertThat(List.of(length("index"), length("expiry"))).allMatch((members) -> members < entries() * 3 / 2);
	}

	@Test
	void indexShedsEvictedEntriesThatCameBackWithOtherTags() {
		start(null);
		for (int i = 0; i < 100; i++) {
			this.redis.ask((client) -> client.keys("*:entry:*").stream().mapToLong(client::del).sum());
			put(this.region, entry("/a", 1).tags(List.of("version-" + i)));
		}
		assertThat(length("index")).isLessThan(10);
	}

	private long fill(String prefix, int count, int size) {
		return IntStream.range(0, count).filter((i) -> put(this.region, prefix + i, size)).count();
	}

	private void addOtherData(int count) {
		IntStream.range(0, count)
			.forEach((i) -> this.redis.ask((client) -> client.set("other" + i, "x".repeat(90_000))));
	}

	private void limitMemory() {
		this.redis.ask((client) -> client.configSet("maxmemory", "10mb"));
	}

	private long admittedOfSeven() {
		Quota quota = Quota.of("q", Quota.Algorithm.FIXED_WINDOW, 5, Duration.ofHours(1));
		return IntStream.range(0, 7)
			.filter((i) -> this.stores.rateLimits().take(quota, "k").block().isGranted())
			.count();
	}

	private long usedMemory() {
		return Long.parseLong(
				this.redis.ask((client) -> client.info("memory")).replaceAll("(?s).*\nused_memory:(\\d+).*", "$1"));
	}

	private int entries() {
		return this.redis.ask((client) -> client.keys("*:entry:*")).size();
	}

	private long length(String list) {
		return this.redis.ask((client) -> client.zcard(SHARD + list));
	}

	private List<Tuple> sizes() {
		return this.redis.ask((client) -> client.zrangeWithScores(SHARD + "sizes", 0, -1));
	}

}
