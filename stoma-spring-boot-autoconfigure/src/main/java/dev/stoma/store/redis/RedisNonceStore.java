package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;

import dev.stoma.store.NonceStore;
import reactor.core.publisher.Mono;

final class RedisNonceStore implements NonceStore {

	private final RedisScript claim = RedisScript.load("nonce-claim");

	private final ReconnectingRedisClient redis;

	private final String prefix;

	RedisNonceStore(ReconnectingRedisClient redis, String prefix) {
		this.redis = redis;
		this.prefix = prefix + "nonce:";
	}

	@Override
	public Mono<Boolean> claim(String key, Duration lifetime) {
		return this.redis.run(this.claim, List.of(this.prefix + key), List.of(Math.max(1, lifetime.toMillis())),
				(reply) -> RedisScript.text(reply).equals("1"));
	}

}
