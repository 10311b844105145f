package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;

import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import reactor.core.publisher.Mono;

final class RedisRateLimitStore implements RateLimitStore {

	private final RedisScript take = RedisScript.load("rate-limit-take");

	private final ReconnectingRedisClient redis;

	private final String prefix;

	RedisRateLimitStore(ReconnectingRedisClient redis, String prefix) {
		this.redis = redis;
		this.prefix = prefix + "rate:";
	}

	@Override
	public Mono<Allowance> take(Quota quota, String key) {
		String algorithm = (quota.algorithm() == Quota.Algorithm.FIXED_WINDOW) ? "window" : "bucket";
		return this.redis.run(this.take, List.of(this.prefix + quota.id() + ":" + key),
				List.of(algorithm, quota.max(), quota.window().toMillis()), RedisRateLimitStore::allowance);
	}

	private static Allowance allowance(byte[] reply) {
		String[] fields = RedisScript.text(reply).split(" ", -1);
		Duration reset = Duration.ofMillis(Long.parseLong(fields[2]));
		return fields[0].equals("granted") ? Allowance.granted(Integer.parseInt(fields[1]), reset)
				: Allowance.refused(Duration.ofMillis(Long.parseLong(fields[1])), reset);
	}

}
