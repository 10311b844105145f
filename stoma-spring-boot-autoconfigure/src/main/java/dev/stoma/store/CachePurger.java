package dev.stoma.store;

import java.time.Duration;
import java.util.Objects;

import dev.stoma.spi.StoreGuard;
import reactor.core.publisher.Mono;

/**
 * Removes cached responses, from every gateway that shares the store. Available as a
 * bean. Each method gives the number removed, or fails if the store does.
 */
public final class CachePurger {

	private static final Duration DEADLINE = Duration.ofSeconds(30);

	private final StoreGuard guard = StoreGuard.of("The cache store");

	private final CacheStore store;

	private CachePurger(CacheStore store) {
		this.store = store;
	}

	/** A purger for this store. */
	public static CachePurger of(CacheStore store) {
		return new CachePurger(store);
	}

	/** Removes the responses that meet all of the filter's conditions. */
	public Mono<Long> purge(CacheFilter filter) {
		return this.guard.call(DEADLINE, () -> this.store.purge(filter));
	}

	/** Removes by {@link CacheFilter#key(String) key}. */
	public Mono<Long> purgeKey(String key) {
		return purge(CacheFilter.all().key(Objects.requireNonNull(key, "key")));
	}

	/** Removes by {@link CacheFilter#glob(String) glob}. */
	public Mono<Long> purgeGlob(String glob) {
		return purge(CacheFilter.all().glob(Objects.requireNonNull(glob, "glob")));
	}

	/** Removes by {@link CacheFilter#tag(String) tag}. */
	public Mono<Long> purgeTag(String tag) {
		return purge(CacheFilter.all().tag(Objects.requireNonNull(tag, "tag")));
	}

}
