package dev.stoma.internal.policy.upstreamtoken;

import java.time.Clock;
import java.util.Objects;
import java.util.function.Supplier;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.GatewayException;
import dev.stoma.internal.policy.auth.SingleFlight;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Tokens by key, each fetched once for all who wait, and again shortly before it expires.
 */
final class TokenCache {

	private static final long MARGIN = 30_000;

	private static final long FIRST_PAUSE = 1_000;

	private static final long LONGEST_PAUSE = 30_000;

	/** Clients can provoke a 401, and must not be able to flood the provider that way. */
	private static final long DROP_INTERVAL = 10_000;

	private static final State EMPTY = new State(null, 0, 0, 0, Long.MIN_VALUE / 2);

	private final Clock clock;

	private final SingleFlight<State> fetches = new SingleFlight<>();

	// A token counts once for each kilobyte, which bounds the memory as well.
	private final Cache<String, State> states = Caffeine.newBuilder()
		.executor(Runnable::run)
		.maximumWeight(20_000)
		.weigher((String key, State state) -> 1 + ((state.token != null) ? state.token.length() / 1024 : 0))
		.build();

	TokenCache(Clock clock) {
		this.clock = clock;
	}

	static GatewayException failure() {
		return new GatewayException(502, "token_error", "No token for the upstream could be obtained");
	}

	/**
	 * @param fetch must bound its own time
	 */
	Mono<String> get(String key, Supplier<Mono<Fetched>> fetch) {
		State known = state(key);
		if (this.clock.millis() < known.nextFetch) {
			return usable(known);
		}
		return this.fetches.run(key, Mono.defer(() -> refresh(key, fetch))).flatMap(this::usable);
	}

	private Mono<State> refresh(String key, Supplier<Mono<Fetched>> fetch) {
		// A fetch may have ended since the first look.
		State before = state(key);
		if (this.clock.millis() < before.nextFetch) {
			return Mono.just(before);
		}
		return Mono.defer(fetch).map((fetched) -> {
			// The caller's own clock skew can make an exchanged token end at once.
			long expiry = Math.max(fetched.expiry, this.clock.millis() + FIRST_PAUSE);
			return new State(fetched.token, expiry, expiry - Math.min(MARGIN, (expiry - this.clock.millis()) / 5), 0,
					before.lastDrop);
		}).onErrorResume((failure) -> {
			long pause = Math.min(LONGEST_PAUSE, Math.max(FIRST_PAUSE, before.pause * 2));
			return Mono
				.just(new State(before.token, before.expiry, this.clock.millis() + pause, pause, before.lastDrop));
		}).doOnNext((state) -> this.states.put(key, state));
	}

	private Mono<String> usable(State state) {
		return (state.token != null && this.clock.millis() < state.expiry) ? Mono.just(state.token)
				: Mono.error(failure());
	}

	/**
	 * Forgets a token that the upstream has refused, unless a newer one has taken its
	 * place.
	 */
	void drop(String key, String token) {
		long now = this.clock.millis();
		this.states.asMap()
			.computeIfPresent(key, (same, state) -> (token.equals(state.token) && now - state.lastDrop >= DROP_INTERVAL)
					? new State(null, 0, 0, state.pause, now) : state);
	}

	private State state(String key) {
		return Objects.requireNonNullElse(this.states.getIfPresent(key), EMPTY);
	}

	/** A token, and when it ends in epoch milliseconds. */
	record Fetched(String token, long expiry) {

		@Override
		public String toString() {
			return "a token";
		}

	}

	private record State(@Nullable String token, long expiry, long nextFetch, long pause, long lastDrop) {

		@Override
		public String toString() {
			return "a token's state";
		}

	}

}
