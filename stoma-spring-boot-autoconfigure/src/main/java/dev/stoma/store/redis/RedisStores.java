package dev.stoma.store.redis;

import java.time.Clock;
import java.time.Duration;

import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;
import dev.stoma.store.SessionStore;
import org.jspecify.annotations.Nullable;

import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

/**
 * The stores of {@code stoma.store: redis}. They share one connection of their own, which
 * is made again whenever Redis stops answering; meanwhile their calls fail at once.
 */
public final class RedisStores implements AutoCloseable {

	private static final Duration DEFAULT_TIMEOUT = Duration.ofMillis(250);

	private final ReconnectingRedisClient redis;

	private final String prefix;

	private final RedisCacheStore cache;

	private final Runnable releaseEventLoops;

	private RedisStores(LettuceConnectionFactory factory, String prefix, Duration timeout,
			@Nullable DataSize maxCacheSize) {
		RedisConnectionSettings settings = new RedisConnectionSettings(factory, timeout);
		this.releaseEventLoops = EventLoopLease.take(factory.getClientResources());
		this.redis = ReconnectingRedisClient.connect(settings, prefix);
		this.prefix = prefix;
		this.cache = new RedisCacheStore(this.redis, prefix, settings.isCluster(), maxCacheSize);
	}

	/**
	 * Connects, blocking for up to five seconds. If Redis is not there by then, the
	 * stores start working once it is.
	 * @param settings says where Redis is; its own connections are not used
	 * @param name the gateway's name, with which all keys start
	 * @return the stores
	 */
	public static RedisStores connect(LettuceConnectionFactory settings, String name) {
		return connect(settings, name, DEFAULT_TIMEOUT, null);
	}

	/**
	 * As {@link #connect(LettuceConnectionFactory, String)}, with other limits.
	 * @param settings says where Redis is; its own connections are not used
	 * @param name the gateway's name, with which all keys start
	 * @param timeout the longest wait for a call, in place of 250 ms
	 * @param maxCacheSize the most that cached responses take in Redis, at least 1MB; or
	 * null to go by Redis's {@code maxmemory} alone
	 * @return the stores
	 */
	public static RedisStores connect(LettuceConnectionFactory settings, String name, Duration timeout,
			@Nullable DataSize maxCacheSize) {
		Assert.isTrue(timeout.toMillis() > 0, "The timeout must be at least 1ms");
		Assert.isTrue(maxCacheSize == null || maxCacheSize.toMegabytes() > 0, "The cache size must be at least 1MB");
		Assert.isTrue(!name.contains("{") && !name.contains("}"),
				"The name must not hold braces, which have a meaning in Redis keys");
		return new RedisStores(settings, "stoma:" + name + ":v1:", timeout, maxCacheSize);
	}

	/** The store for rate limits, which tells time by Redis's clock. */
	public RateLimitStore rateLimits() {
		return new RedisRateLimitStore(this.redis, this.prefix);
	}

	/** The store for nonces. */
	public NonceStore nonces() {
		return new RedisNonceStore(this.redis, this.prefix);
	}

	/** The store for open circuits, whose times are those of this clock. */
	public CircuitStore circuits(Clock clock) {
		return new RedisCircuitStore(this.redis, this.prefix, clock);
	}

	/** The store for log-in sessions, which expire by Redis's clock. */
	public SessionStore sessions() {
		return new RedisSessionStore(this.redis, this.prefix);
	}

	/** The store for cached responses. */
	public CacheStore cache() {
		return this.cache;
	}

	@Override
	public void close() {
		this.cache.close();
		this.redis.close();
		this.releaseEventLoops.run();
	}

}
