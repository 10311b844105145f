package dev.stoma.internal.policy.jose;

import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;

import dev.stoma.GatewayException;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.DiscoveryDocument;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.WebClient;

/**
 * A provider's JWKS. It is first fetched when a request needs it, so a provider that is
 * down does not hold up the start.
 */
public final class RemoteKeySet implements KeySource {

	private static final Logger logger = LoggerFactory.getLogger(RemoteKeySet.class);

	private static final long MIN_INTERVAL = Duration.ofSeconds(10).toMillis();

	private static final long GRACE = Duration.ofHours(1).toMillis();

	private final String policy;

	private final Clock clock;

	private final Mono<List<SigningKey>> fetch;

	private final long ttl;

	private final AtomicReference<Attempt> latest = new AtomicReference<>(
			new Attempt(Long.MIN_VALUE / 2, CompletableFuture.completedFuture(true)));

	private volatile Snapshot snapshot = new Snapshot(List.of(), Long.MIN_VALUE / 2);

	private volatile boolean failing;

	/**
	 * @param issuers if the URL is a provider's own, the names that it may have; null if
	 * the URL is the key set's
	 */
	public RemoteKeySet(PolicyContext context, URI url, @Nullable List<String> issuers, Duration ttl,
			Duration timeout) {
		this(context, url, ttl, timeout, (issuers != null) ? DiscoveryDocument.fetch(context.webClient(), url, issuers)
			.map((document) -> document.endpoint("jwks_uri")) : Mono.just(url));
	}

	/**
	 * @param url where any discovery takes place, for the log
	 * @param location yields the key set's URL, afresh for each fetch
	 */
	public RemoteKeySet(PolicyContext context, URI url, Duration ttl, Duration timeout, Mono<URI> location) {
		WebClient client = context.webClient();
		this.policy = context.name();
		this.clock = context.clock();
		this.ttl = Math.max(OptionChecks.positiveMillis(context::check, "jwks-cache-ttl", ttl), MIN_INTERVAL);
		Duration limit = Duration.ofMillis(OptionChecks.positiveMillis(context::check, "jwks-timeout", timeout));
		this.fetch = Mono.defer(() -> {
			AtomicReference<@Nullable URI> found = new AtomicReference<>();
			return location.doOnNext(found::set)
				.flatMap((keys) -> ProviderCalls.json(client.get().uri(keys)))
				.map(RemoteKeySet::keys)
				.timeout(limit)
				.doOnError((failure) -> logger.warn("Policy '{}' could not fetch its key set: {}", this.policy,
						ProviderCalls.describe((found.get() != null) ? "the download" : "discovery",
								Objects.requireNonNullElse(found.get(), url), failure)));
		});
	}

	private static List<SigningKey> keys(Map<String, Object> json) {
		if (!(json.get("keys") instanceof List)) {
			throw new ProviderCalls.BadReply("the reply has no list named 'keys'");
		}
		return KeyFormats.keySet(json);
	}

	static GatewayException unavailable() {
		return new GatewayException(502, "jwks_error", "The keys to verify the signature could not be fetched");
	}

	@Override
	public @Nullable List<SigningKey> current() {
		Snapshot held = this.snapshot;
		long age = this.clock.millis() - held.fetched;
		if (held.keys.isEmpty() || age >= this.ttl + (this.failing ? GRACE : 0)) {
			return null;
		}
		// Refresh ahead of expiry, in the background, so that no request waits.
		if (age >= this.ttl - this.ttl / 10) {
			fetchIfDue();
		}
		return held.keys;
	}

	@Override
	public @Nullable Mono<List<SigningKey>> refreshed() {
		Attempt before = Objects.requireNonNull(this.latest.get());
		boolean underWay = !before.done.isDone();
		Attempt attempt = fetchIfDue();
		if (attempt == before && !underWay) {
			return null;
		}
		// One client's leaving must not cancel the fetch that others wait for.
		return Mono.fromFuture(attempt.done, true).map((done) -> {
			Snapshot held = this.snapshot;
			if (held.keys.isEmpty() || this.clock.millis() - held.fetched >= this.ttl + GRACE) {
				throw unavailable();
			}
			return held.keys;
		});
	}

	private Attempt fetchIfDue() {
		Attempt last = Objects.requireNonNull(this.latest.get());
		long now = this.clock.millis();
		// Math.abs, so that a clock set back does not stop all fetching.
		if (!last.done.isDone() || Math.abs(now - last.started) < MIN_INTERVAL) {
			return last;
		}
		Attempt next = new Attempt(now, new CompletableFuture<>());
		if (!this.latest.compareAndSet(last, next)) {
			return Objects.requireNonNull(this.latest.get());
		}
		this.fetch.subscribe((keys) -> {
			accept(keys);
			next.done.complete(true);
		}, (failure) -> {
			this.failing = true;

			next.done.complete(false);
		});
		return next;
	}

	private void accept(List<SigningKey> keys) {
		if (keys.isEmpty()) {
			logger.warn("The key set of policy '{}' has no key that can verify a signature", this.policy);
		}
		List<SigningKey> held = this.snapshot.keys;
		this.snapshot = new Snapshot(keys.equals(held) ? held : keys, this.clock.millis());
		this.failing = false;
	}

	private record Snapshot(List<SigningKey> keys, long fetched) {
	}

	private record Attempt(long started, CompletableFuture<Boolean> done) {
	}

	/** Warns of {@code jwks-*} options that are set although the key is a fixed one. */
	public static void doubtUnused(PolicyContext context, boolean remote, Duration cacheTtl, Duration timeout) {
		String problem = "Has no effect with a fixed key, as no key set is fetched. Remove it";
		context.doubtUnless(remote || cacheTtl.equals(Duration.ofMinutes(5)), "jwks-cache-ttl", problem);
		context.doubtUnless(remote || timeout.equals(Duration.ofSeconds(10)), "jwks-timeout", problem);
	}

}
