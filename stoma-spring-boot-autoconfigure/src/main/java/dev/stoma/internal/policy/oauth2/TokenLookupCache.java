package dev.stoma.internal.policy.oauth2;

import java.time.Clock;
import java.util.function.Function;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.Identity;
import dev.stoma.internal.policy.auth.SingleFlight;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Caches and collapses look-ups of opaque tokens. Failures are never cached. */
public final class TokenLookupCache implements Function<String, Mono<Identity>> {

	private static final long MAX_INACTIVE_TTL = 10_000;

	private final Function<String, Mono<Identity>> source;

	private final Clock clock;

	private final long ttl;

	private final Cache<String, Answer> answers;

	private final SingleFlight<Answer> calls = new SingleFlight<>();

	public TokenLookupCache(Function<String, Mono<Identity>> source, Clock clock, long ttl, int maxEntries) {
		this.source = source;
		this.clock = clock;
		this.ttl = ttl;
		// An answer counts once for each kilobyte, which bounds the memory as well.
		this.answers = Caffeine.newBuilder()
			.executor(Runnable::run)
			.maximumWeight(maxEntries)
			.weigher((String key, Answer answer) -> 1
					+ ((answer.caller != null) ? answer.caller.claims().toString().length() / 1024 : 0))
			.build();
	}

	@Override
	public Mono<Identity> apply(String token) {
		String key = Digests.sha256Hex(token);
		long now = this.clock.millis();
		Answer kept = this.answers.getIfPresent(key);
		if (kept != null && now < kept.until) {
			return Mono.justOrEmpty(kept.caller);
		}
		Mono<Answer> call = Mono.defer(() -> this.source.apply(token))
			.map((caller) -> new Answer(caller, Math.min(now + this.ttl, expiry(caller))))
			.defaultIfEmpty(new Answer(null, now + Math.min(this.ttl, MAX_INACTIVE_TTL)))
			.doOnNext((answer) -> {
				if (answer.until > now) {
					this.answers.put(key, answer);
				}
			});
		return this.calls.run(key, call).mapNotNull(Answer::caller);
	}

	private static long expiry(Identity caller) {
		ValidityPeriod validity = ValidityPeriod.of(caller.claims());
		return (validity != null) ? validity.until() : 0;
	}

	private record Answer(@Nullable Identity caller, long until) {
	}

}
