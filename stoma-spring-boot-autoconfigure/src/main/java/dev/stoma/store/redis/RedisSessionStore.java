package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;

import dev.stoma.store.SessionStore;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * A session and its groups lie in different slots of a cluster, so each has calls of its
 * own. Their order sees to it that a session is never missing from its groups.
 */
final class RedisSessionStore implements SessionStore {

	private final RedisScript session = RedisScript.load("session");

	private final RedisScript group = RedisScript.load("session-group");

	private final ReconnectingRedisClient redis;

	private final String prefix;

	RedisSessionStore(ReconnectingRedisClient redis, String prefix) {
		this.redis = redis;
		this.prefix = prefix;
	}

	@Override
	public Mono<Void> create(String id, String value, Duration idleTimeout, List<String> groups, Duration maxAge) {
		return Flux.fromIterable(groups)
			.flatMap((name) -> onGroup(name, List.of("add", id, millis(maxAge))))
			.then(onSession(id, List.of("create", value, millis(idleTimeout))))
			.then();
	}

	@Override
	public Mono<String> read(String id, Duration idleTimeout) {
		return this.redis.run(this.session, List.of(sessionKey(id)), List.of("read", millis(idleTimeout)),
				(reply) -> (reply.length > 0) ? RedisScript.text(reply) : null);
	}

	@Override
	public Mono<Boolean> replace(String id, String expected, String value) {
		return this.redis.run(this.session, List.of(sessionKey(id)), List.of("replace", expected, value),
				(reply) -> RedisScript.text(reply).equals("1"));
	}

	@Override
	public Mono<Void> remove(String id) {
		return onSession(id, List.of("remove")).then();
	}

	@Override
	public Mono<Void> removeGroup(String name) {
		return onGroup(name, List.of("next"))
			.expand((ids) -> ids.isEmpty() ? Mono.empty()
					: Flux.fromArray(ids.split(" ")).flatMap(this::remove).then(onGroup(name, List.of("next", ids))))
			.then();
	}

	private Mono<String> onSession(String id, List<?> arguments) {
		return this.redis.run(this.session, List.of(sessionKey(id)), arguments, RedisScript::text);
	}

	private Mono<String> onGroup(String name, List<?> arguments) {
		return this.redis.run(this.group, List.of(this.prefix + "session-group:" + name), arguments, RedisScript::text);
	}

	private String sessionKey(String id) {
		return this.prefix + "session:" + id;
	}

	private static long millis(Duration time) {
		return Math.max(1, time.toMillis());
	}

}
