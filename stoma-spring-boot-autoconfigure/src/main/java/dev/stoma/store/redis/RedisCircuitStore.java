package dev.stoma.store.redis;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.store.CircuitStore;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

final class RedisCircuitStore implements CircuitStore {

	private final RedisScript script = RedisScript.load("circuits");

	private final ReconnectingRedisClient redis;

	private final List<String> keys;

	private final Clock clock;

	RedisCircuitStore(ReconnectingRedisClient redis, String prefix, Clock clock) {
		this.redis = redis;
		this.keys = List.of(prefix + "circuits");
		this.clock = clock;
	}

	@Override
	public Mono<Void> open(String name, Instant until) {
		return run("open", name, until.toEpochMilli(), (reply) -> null);
	}

	@Override
	public Mono<Void> close(String name) {
		return run("close", name, 0, (reply) -> null);
	}

	@Override
	public Mono<Map<String, Instant>> openCircuits() {
		return run("list", "", 0, RedisCircuitStore::circuits);
	}

	private <T> Mono<T> run(String action, String name, long until, Function<byte[], @Nullable T> reader) {
		return this.redis.run(this.script, this.keys,
				List.of(action, this.clock.millis(), URLEncoder.encode(name, StandardCharsets.UTF_8), until), reader);
	}

	private static Map<String, Instant> circuits(byte[] reply) {
		String[] lines = RedisScript.text(reply).split("\n", -1);
		Map<String, Instant> circuits = new HashMap<>();
		for (int i = 0; i + 1 < lines.length; i += 2) {
			circuits.put(URLDecoder.decode(lines[i], StandardCharsets.UTF_8),
					Instant.ofEpochMilli((long) Double.parseDouble(lines[i + 1])));
		}
		return Collections.unmodifiableMap(circuits);
	}

}
