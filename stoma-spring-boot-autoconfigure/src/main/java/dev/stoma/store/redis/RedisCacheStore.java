package dev.stoma.store.redis;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheKey;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CacheValue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Entries live in shards, each with an index and a log of purges in its own cluster slot,
 * so that storing and purging are atomic without any script crossing slots.
 */
final class RedisCacheStore implements CacheStore, AutoCloseable {

	private static final int CLUSTER_SHARDS = 16;

	private static final int URL_SLOTS = 4096;

	private static final Duration PURGE_DEADLINE = Duration.ofSeconds(30);

	private static final Logger logger = LoggerFactory.getLogger(RedisCacheStore.class);

	private final RedisScript get = RedisScript.load("cache-common", "cache-get");

	private final RedisScript mark = RedisScript.load("cache-common", "cache-mark");

	private final RedisScript put = RedisScript.load("cache-common", "cache-budget", "cache-put");

	private final RedisScript remove = RedisScript.load("cache-common", "cache-remove");

	private final RedisScript purge = RedisScript.load("cache-common", "cache-purge");

	private final ReconnectingRedisClient redis;

	private final List<Shard> shards;

	/** The bytes that each shard may hold, or 0 if no size is set. */
	private final long shardBudget;

	private final AtomicBoolean warnedOfUnknownMemory = new AtomicBoolean();

	private final AtomicBoolean warnedOfNoRoom = new AtomicBoolean();

	RedisCacheStore(ReconnectingRedisClient redis, String prefix, boolean cluster, @Nullable DataSize maxSize) {
		this.redis = redis;
		this.shards = IntStream.range(0, cluster ? CLUSTER_SHARDS : 1)
			.mapToObj((number) -> new Shard(prefix + "cache:{" + number + "}:"))
			.toList();
		this.shardBudget = (maxSize != null) ? maxSize.toBytes() / this.shards.size() : 0;
	}

	@Override
	public Region region(String id, DataSize maxSize) {
		return new RedisRegion(id);
	}

	@Override
	public Mono<Long> purge(CacheFilter filter) {
		return this.redis.guarded(PURGE_DEADLINE, () -> {
			String conditions = conditions(filter);
			return Flux.fromIterable(this.shards)
				.flatMapDelayError((shard) -> shard.keepUnlessDone(conditions, () -> shard.purge(filter, conditions)),
						CLUSTER_SHARDS, 1)
				.reduce(0L, Long::sum);
		});
	}

	@Override
	public void close() {
		this.shards.forEach((shard) -> shard.pending.close());
		if (this.shards.stream().anyMatch((shard) -> !shard.pending.isEmpty())) {
			logger.warn("Some purges never reached Redis. Purge the cache once Redis is back");
		}
	}

	/** Reads what the script that stores an entry answered. */
	private boolean wasStored(byte[] reply) {
		String outcome = RedisScript.text(reply);
		if (outcome.equals("stored-unchecked") && this.warnedOfUnknownMemory.compareAndSet(false, true)) {
			logger.warn("Redis does not report its maxmemory, so cached responses may leave no room for rate limits "
					+ "and nonces. Allow the INFO command, or set stoma.redis.max-cache-size");
		}
		if (outcome.equals("no-room") && this.warnedOfNoRoom.compareAndSet(false, true)) {
			logger.warn("A response was not cached, because other data fills most of Redis's maxmemory");
		}
		return outcome.startsWith("stored");
	}

	private static String conditions(CacheFilter filter) {
		String key = filter.key();
		String tag = filter.tag();
		return Stream
			.<@Nullable String>of(filter.target(), filter.host(), filter.route(), (key != null) ? sha256(key) : null,
					(tag != null) ? tag(tag) : null, filter.glob())
			.map((value) -> (value != null) ? "=" + field(value) : "")
			.collect(Collectors.joining("\n"));
	}

	/**
	 * An entry's line in the index, which starts with the target so that it sorts by it.
	 */
	private static String member(CacheEntry entry, String id) {
		return Stream
			.of(entry.target(), entry.host(), entry.key().route(), sha256(entry.key().key()),
					entry.tags().stream().map(RedisCacheStore::tag).sorted().collect(Collectors.joining(",")),
					entry.method(), entry.isIndex() ? "variants" : "response", id)
			.map(RedisCacheStore::field)
			.collect(Collectors.joining("\n"));
	}

	private static String field(String text) {
		return text.replace('\n', '\r');
	}

	private static String tag(String tag) {
		return tag.replace(',', '\r');
	}

	private static String urlSlot(String target) {
		return Integer.toString(Math.floorMod(target.hashCode(), URL_SLOTS));
	}

	private Shard shard(CacheKey key) {
		return this.shards.get(Math.floorMod(key.key().hashCode(), this.shards.size()));
	}

	private static String sha256(String text) {
		try {
			return HexFormat.of()
				.formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)));
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException(ex);
		}
	}

	private record Page(long purged, String next) {
	}

	private final class Shard {

		/** The keys that every script is given. Entries' keys share their slot. */
		private final List<String> keys;

		private final PendingPurges pending = new PendingPurges(
				() -> purge(CacheFilter.all(), conditions(CacheFilter.all())));

		Shard(String prefix) {
			this.keys = Stream.of("index", "expiry", "purges", "invalidated", "sizes").map(prefix::concat).toList();
		}

		Mono<CacheValue> get(String id) {
			ReconnectingRedisClient redis = RedisCacheStore.this.redis;
			return redis.guarded(this.keys.get(0), () -> {
				// Another gateway may still hold purges from the outage, so for a
				// moment only what has been stored since then is served.
				Duration maxAge = this.pending.isEmpty() ? redis.sinceRecentRecovery(this.keys.get(0)) : Duration.ZERO;
				return redis
					.send(RedisCacheStore.this.get, this.keys,
							List.of(id, (maxAge != null) ? maxAge.toNanos() / 1000 : ""))
					.mapNotNull((reply) -> (reply.length > 0 && this.pending.isEmpty()) ? CacheValue.of(reply) : null);
			});
		}

		Mono<Void> remove(String id) {
			ReconnectingRedisClient redis = RedisCacheStore.this.redis;
			Supplier<Mono<Void>> removal = () -> redis.run(RedisCacheStore.this.remove, this.keys, List.of(id),
					(reply) -> null);
			return redis.guarded(this.keys.get(0), () -> keepUnlessDone(id, removal));
		}

		Mono<Long> purge(CacheFilter filter, String conditions) {
			return purgePage(filter, conditions, "")
				.expand((page) -> page.next().isEmpty() ? Mono.empty() : purgePage(filter, conditions, page.next()))
				.reduce(0L, (sum, page) -> sum + page.purged());
		}

		private Mono<Page> purgePage(CacheFilter filter, String conditions, String after) {
			String target = filter.target();
			String start = field(filter.targetPrefix()) + ((target != null) ? "\n" : "");
			return RedisCacheStore.this.redis.run(RedisCacheStore.this.purge, this.keys,
					List.of(conditions, start, after, (target != null) ? urlSlot(target) : ""), (reply) -> {
						String[] parts = RedisScript.text(reply).split(" ", 2);
						return new Page(Long.parseLong(parts[0]), parts[1]);
					});
		}

		/** Makes a purge, and keeps it for later if it fails or is given up. */
		<T> Mono<T> keepUnlessDone(String id, Supplier<Mono<T>> purge) {
			Runnable keep = () -> this.pending.add(id, purge::get);
			return purge.get().doOnError((error) -> keep.run()).doOnCancel(keep);
		}

	}

	private final class RedisRegion implements Region {

		private final String region;

		RedisRegion(String region) {
			this.region = region;
		}

		@Override
		public Mono<CacheValue> get(CacheKey key) {
			return shard(key).get(id(key));
		}

		@Override
		public Mono<Long> mark(CacheKey key) {
			return RedisCacheStore.this.redis.run(RedisCacheStore.this.mark, shard(key).keys, List.of(),
					(reply) -> Long.parseLong(RedisScript.text(reply)));
		}

		@Override
		public Mono<Boolean> put(CacheEntry entry, long mark) {
			return RedisCacheStore.this.redis.run(RedisCacheStore.this.put, shard(entry.key()).keys,
					List.of(member(entry, id(entry.key())), entry.value().toBytes(),
							Math.max(1, entry.lifetime().toMillis()), mark, urlSlot(entry.target()),
							RedisCacheStore.this.shardBudget),
					RedisCacheStore.this::wasStored);
		}

		@Override
		public Mono<Void> remove(CacheKey key) {
			return shard(key).remove(id(key));
		}

		private String id(CacheKey key) {
			return sha256(Stream.of(this.region, key.route(), key.scope(), key.key(), key.variant())
				.map((part) -> part.length() + ":" + part)
				.collect(Collectors.joining()));
		}

	}

}
