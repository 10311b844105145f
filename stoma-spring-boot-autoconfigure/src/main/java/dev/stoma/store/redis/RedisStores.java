package dev.stoma.store.redis;

import java.time.Clock;
import java.util.List;

import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;

import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.Assert;

/**
 * The stores of {@code stoma.store: redis}. They share one connection of their own, which
 * is made again whenever Redis stops answering; meanwhile their calls fail at once.
 */
public final class RedisStores implements AutoCloseable {

	private final RedisLink link;

	private final String prefix;

	private final boolean cluster;

	private final Runnable releaseEventLoops;

	private RedisStores(LettuceConnectionFactory settings, String prefix) {
		this.releaseEventLoops = EventLoopLease.take(settings.getClientResources());
		this.cluster = settings.isClusterAware();
		this.link = RedisLink.connect(() -> new RedisSession(settings), prefix);
		this.prefix = prefix;
	}

	/**
	 * Connects, blocking for up to five seconds. If Redis is not there by then, the
	 * stores start working once it is.
	 * @param settings says where Redis is; its own connections are not used
	 * @param name the gateway's name, with which all keys start
	 * @return the stores
	 */
	public static RedisStores connect(LettuceConnectionFactory settings, String name) {
		Assert.isTrue(!name.contains("{") && !name.contains("}"),
				"The name must not hold braces, which have a meaning in Redis keys");
		return new RedisStores(settings, "stoma:" + name + ":v1:");
	}

	/** The store for rate limits, which tells time by Redis's clock. */
	public RateLimitStore rateLimits() {
		return new RedisRateLimitStore(this.link, this.prefix);
	}

	/** The store for nonces. */
	public NonceStore nonces() {
		RedisScript claim = RedisScript.load("nonce-claim");
		return (key, lifetime) -> this.link.run(claim, List.of(this.prefix + "nonce:" + key),
				List.of(Math.max(1, lifetime.toMillis())), (reply) -> RedisScript.text(reply).equals("1"));
	}

	/** The store for open circuits, whose times are those of this clock. */
	public CircuitStore circuits(Clock clock) {
		return new RedisCircuitStore(this.link, this.prefix, clock);
	}

	/** The store for cached responses. */
	public CacheStore cache() {
		return new RedisCacheStore(this.link, this.prefix, this.cluster);
	}

	@Override
	public void close() {
		this.link.close();
		this.releaseEventLoops.run();
	}

}
