package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.List;
import java.util.Optional;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheKey;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CacheValue;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Reads and writes responses in a store's region. */
final class CacheEntries {

	private final CacheStore.Region region;

	private final StoreGuard guard;

	private final Freshness.Defaults defaults;

	CacheEntries(CacheStore.Region region, StoreGuard guard, Freshness.Defaults defaults) {
		this.region = region;
		this.guard = guard;
		this.defaults = defaults;
	}

	/** Fails if the store does. */
	Mono<CacheLookup> find(CacheRequest request) {
		return get(request.key()).flatMap((value) -> {
			if (!(value.orElse(null) instanceof VariantIndex index)) {
				return Mono.just(lookup(request, request.key(), null, value));
			}
			CacheKey key = request.key().variant(request.variant(index.names()));
			return get(key).map((variant) -> lookup(request, key, index, variant));
		});
	}

	private static CacheLookup lookup(CacheRequest request, CacheKey key, @Nullable VariantIndex index,
			Optional<CacheValue> value) {
		if (!(value.orElse(null) instanceof StoredResponse stored) || !request.fits(stored)) {
			return new CacheLookup(key, index, null, (index != null) ? "vary-miss" : "uri-miss");
		}
		boolean usable = request.caller().mayShare(stored.freshness()) && !request.needsUpstream();
		return new CacheLookup(key, index, usable ? stored : null, "request");
	}

	private Mono<Optional<CacheValue>> get(CacheKey key) {
		return this.guard.call(() -> this.region.get(key)).mapNotNull(this::parsed).singleOptional();
	}

	private @Nullable CacheValue parsed(CacheValue value) {
		return (value instanceof StoredResponse || value instanceof VariantIndex) ? value
				: CacheCodec.decode(value.toBytes(), this.defaults);
	}

	/** Empty if the store fails. */
	Mono<Long> mark(CacheKey key) {
		return this.guard.call(() -> this.region.mark(key)).onErrorComplete();
	}

	/** Says whether the response was stored; never fails. */
	Mono<Boolean> put(CacheRequest request, CacheLookup lookup, StoredResponse response, long mark, long now) {
		ResponseHead head = response.head();
		long retention = response.freshness().retention(now, head.hasValidator());
		if (retention <= 0) {
			return Mono.just(false);
		}
		List<String> names = Vary.names(head.headers());
		CacheEntry entry = entry(request, request.key().variant(request.variant(names)), response, retention)
			.tags(FieldLists.plain(head.headers().getAll(StoredHeaders.TAGS))
				.stream()
				.map(HeaderText::readable)
				.toList());
		if (names.isEmpty()) {
			return put(entry, mark);
		}
		long keepUntil = Math.max(now + retention, (lookup.index() != null) ? lookup.index().keepUntil() : 0);
		CacheEntry index = entry(request, request.key(), new VariantIndex(names, keepUntil), keepUntil - now).asIndex();
		return put(entry, mark).flatMap((stored) -> stored ? put(index, mark) : Mono.just(false));
	}

	private static CacheEntry entry(CacheRequest request, CacheKey key, CacheValue value, long retention) {
		return CacheEntry.of(key, value, Duration.ofMillis(retention))
			.request(request.method(), request.request().host(), request.target());
	}

	private Mono<Boolean> put(CacheEntry entry, long mark) {
		return this.guard.call(() -> this.region.put(entry, mark)).onErrorReturn(false).defaultIfEmpty(false);
	}

	/** Never fails. */
	Mono<Void> remove(CacheKey key) {
		return this.guard.call(() -> this.region.remove(key)).onErrorComplete();
	}

}
