package dev.stoma.store.redis;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheKey;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CacheValue;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Entries live in shards, each with an index and a log of purges in its own cluster slot,
 * so that storing and purging are atomic without any script crossing slots.
 */
final class RedisCacheStore implements CacheStore {

	private static final int CLUSTER_SHARDS = 16;

	private static final int URL_SLOTS = 4096;

	private static final Duration PURGE_DEADLINE = Duration.ofSeconds(30);

	private final RedisScript get = RedisScript.load("cache-common", "cache-get");

	private final RedisScript mark = RedisScript.load("cache-common", "cache-mark");

	private final RedisScript put = RedisScript.load("cache-common", "cache-put");

	private final RedisScript remove = RedisScript.load("cache-common", "cache-remove");

	private final RedisScript purge = RedisScript.load("cache-common", "cache-purge");

	private final RedisLink link;

	private final String prefix;

	private final int shards;

	RedisCacheStore(RedisLink link, String prefix, boolean cluster) {
		this.shards = cluster ? CLUSTER_SHARDS : 1;
		this.link = link;
		this.prefix = prefix + "cache:";
	}

	@Override
	public Region region(String id, DataSize maxSize) {
		return new RedisRegion(id);
	}

	@Override
	public Mono<Long> purge(CacheFilter filter) {
		return this.link.together(PURGE_DEADLINE, () -> {
			String conditions = conditions(filter);
			return Flux.range(0, this.shards)
				.flatMapDelayError(
						(shard) -> purgePage(shard, filter, conditions, "").expand((page) -> page.next().isEmpty()
								? Mono.empty() : purgePage(shard, filter, conditions, page.next())),
						CLUSTER_SHARDS, 1)
				.reduce(0L, (sum, page) -> sum + page.purged());
		});
	}

	private Mono<Page> purgePage(int shard, CacheFilter filter, String conditions, String after) {
		String target = filter.target();
		String start = field(filter.targetPrefix()) + ((target != null) ? "\n" : "");
		return this.link.run(this.purge, keys(shard),
				List.of(conditions, start, after, (target != null) ? urlSlot(target) : ""), (reply) -> {
					String[] parts = RedisScript.text(reply).split(" ", 2);
					return new Page(Long.parseLong(parts[0]), parts[1]);
				});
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

	/** The keys that every script of a shard is given. Entries' keys share their slot. */
	private List<String> keys(int shard) {
		String start = this.prefix + "{" + shard + "}:";
		return List.of(start + "index", start + "expiry", start + "purges", start + "invalidated");
	}

	private List<String> keys(CacheKey key) {
		return keys(Math.floorMod(key.key().hashCode(), this.shards));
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

	private final class RedisRegion implements Region {

		private final String region;

		RedisRegion(String region) {
			this.region = region;
		}

		@Override
		public Mono<CacheValue> get(CacheKey key) {
			return RedisCacheStore.this.link.run(RedisCacheStore.this.get, keys(key), List.of(id(key)),
					(reply) -> (reply.length > 0) ? CacheValue.of(reply) : null);
		}

		@Override
		public Mono<Long> mark(CacheKey key) {
			return RedisCacheStore.this.link.run(RedisCacheStore.this.mark, keys(key), List.of(),
					(reply) -> Long.parseLong(RedisScript.text(reply)));
		}

		@Override
		public Mono<Boolean> put(CacheEntry entry, long mark) {
			return RedisCacheStore.this.link.run(RedisCacheStore.this.put, keys(entry.key()),
					List.of(member(entry, id(entry.key())), entry.value().toBytes(),
							Math.max(1, entry.lifetime().toMillis()), mark, urlSlot(entry.target())),
					(reply) -> RedisScript.text(reply).equals("1"));
		}

		@Override
		public Mono<Void> remove(CacheKey key) {
			return RedisCacheStore.this.link.run(RedisCacheStore.this.remove, keys(key), List.of(id(key)),
					(reply) -> null);
		}

		private String id(CacheKey key) {
			return sha256(Stream.of(this.region, key.route(), key.scope(), key.key(), key.variant())
				.map((part) -> part.length() + ":" + part)
				.collect(Collectors.joining()));
		}

	}

}
