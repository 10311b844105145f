package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;

import dev.stoma.internal.consumers.PeriodQuota;
import dev.stoma.internal.consumers.QuotaPeriod;
import dev.stoma.internal.consumers.QuotaUsage;
import dev.stoma.internal.consumers.SharedQuotaStore;
import dev.stoma.internal.support.Digests;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import reactor.core.publisher.Mono;

final class RedisRateLimitStore implements RateLimitStore, SharedQuotaStore {

	private final RedisScript take = RedisScript.load("rate-limit-take");

	private final RedisScript count = RedisScript.load("quota-count");

	private final ReconnectingRedisClient redis;

	private final String prefix;

	private final String quotaPrefix;

	RedisRateLimitStore(ReconnectingRedisClient redis, String prefix) {
		this.redis = redis;
		this.prefix = prefix + "rate:";
		this.quotaPrefix = prefix + "quota:";
	}

	@Override
	public Mono<Allowance> take(Quota quota, String key) {
		return take(quota, key, 1);
	}

	@Override
	public Mono<Allowance> take(Quota quota, String key, int permits) {
		String algorithm = (quota.algorithm() == Quota.Algorithm.FIXED_WINDOW) ? "window" : "bucket";
		return this.redis.run(this.take, List.of(this.prefix + quota.id() + ":" + key),
				List.of(algorithm, quota.max(), quota.window().toMillis(), permits), RedisRateLimitStore::allowance);
	}

	@Override
	public Mono<QuotaUsage> count(String caller, int change, PeriodQuota quota, QuotaUsage periods, long now) {
		return this.redis.run(this.count, List.of(this.quotaPrefix + Digests.sha256Hex(caller)),
				List.of(change, quota.per().ordinal() + 1, quota.max(), now, periods.end(QuotaPeriod.HOUR),
						periods.end(QuotaPeriod.DAY), periods.end(QuotaPeriod.MONTH)),
				(reply) -> {
					String[] words = RedisScript.text(reply).split(" ", -1);
					return QuotaUsage.parse(words, 1, words[0].equals("granted"));
				});
	}

	private static Allowance allowance(byte[] reply) {
		String[] fields = RedisScript.text(reply).split(" ", -1);
		Duration reset = Duration.ofMillis(Long.parseLong(fields[2]));
		return fields[0].equals("granted") ? Allowance.granted(Integer.parseInt(fields[1]), reset)
				: Allowance.refused(Duration.ofMillis(Long.parseLong(fields[1])), reset);
	}

}
