package dev.stoma.store.memory;

import java.time.Clock;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicLong;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheKey;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CacheValue;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

final class MemoryCacheStore implements CacheStore {

	/** The objects that keep and index an entry, in bytes. */
	private static final int OVERHEAD = 600;

	private final Clock clock;

	/** Also the lock that makes checking it and storing one step. */
	private final PurgeLog purges = new PurgeLog();

	/** The entries of all regions by path and query, so that most purges need no scan. */
	private final NavigableSet<Position> index = new ConcurrentSkipListSet<>(
			Comparator.<Position, String>comparing((position) -> position.target)
				.thenComparingLong((position) -> position.serial));

	private final AtomicLong serials = new AtomicLong();

	MemoryCacheStore(Clock clock) {
		this.clock = clock;
	}

	@Override
	public Region region(String id, DataSize maxSize) {
		return new MemoryRegion(maxSize.toBytes());
	}

	@Override
	public Mono<Long> purge(CacheFilter filter) {
		return Mono.fromSupplier(() -> {
			synchronized (this.purges) {
				this.purges.add(filter);
			}
			String prefix = filter.targetPrefix();
			String end = prefix + ((filter.target() != null) ? Character.MIN_VALUE : Character.MAX_VALUE);
			long purged = 0;
			for (Position position : this.index.subSet(new Position(prefix, 0), new Position(end, 0))) {
				if (position instanceof StoredEntry stored && filter.matches(stored.entry) && stored.remove()
						&& !stored.entry.isIndex()) {
					purged++;
				}
			}
			return purged;
		});
	}

	int indexSize() {
		return this.index.size();
	}

	private static int weigh(CacheKey key, StoredEntry stored) {
		CacheEntry entry = stored.entry;
		long text = (long) key.scope().length() + key.key().length() + key.variant().length() + entry.target().length()
				+ entry.host().length() + entry.tags().stream().mapToLong((tag) -> tag.length() + 48).sum();
		return (int) Math.min(Integer.MAX_VALUE, OVERHEAD + text + entry.value().size());
	}

	private static class Position {

		private final String target;

		private final long serial;

		Position(String target, long serial) {
			this.target = target;
			this.serial = serial;
		}

	}

	private final class StoredEntry extends Position {

		private final Cache<CacheKey, StoredEntry> cache;

		private final CacheEntry entry;

		StoredEntry(Cache<CacheKey, StoredEntry> cache, CacheEntry entry) {
			super(entry.target(), MemoryCacheStore.this.serials.incrementAndGet());
			this.cache = cache;
			this.entry = entry;
		}

		boolean remove() {
			return this.cache.asMap().remove(this.entry.key(), this);
		}

	}

	private final class MemoryRegion implements Region {

		private final Cache<CacheKey, StoredEntry> entries;

		private boolean closed;

		MemoryRegion(long maxBytes) {
			this.entries = Caches.on(MemoryCacheStore.this.clock)
				.maximumWeight(maxBytes)
				.weigher(MemoryCacheStore::weigh)
				.expireAfter(Expiry.<CacheKey, StoredEntry>writing((key, stored) -> stored.entry.lifetime()))
				.<CacheKey, StoredEntry>removalListener(
						(key, stored, cause) -> MemoryCacheStore.this.index.remove(stored))
				.build();
		}

		@Override
		public Mono<CacheValue> get(CacheKey key) {
			return Mono.fromSupplier(() -> {
				StoredEntry stored = this.entries.getIfPresent(key);
				return (stored != null) ? stored.entry.value() : null;
			});
		}

		@Override
		public Mono<Long> mark(CacheKey key) {
			return Mono.fromSupplier(() -> {
				synchronized (MemoryCacheStore.this.purges) {
					return MemoryCacheStore.this.purges.mark();
				}
			});
		}

		@Override
		public Mono<Boolean> put(CacheEntry entry, long mark) {
			return Mono.fromSupplier(() -> {
				StoredEntry stored = new StoredEntry(this.entries, entry);
				synchronized (MemoryCacheStore.this.purges) {
					if (this.closed || MemoryCacheStore.this.purges.overtook(entry, mark)) {
						return false;
					}
					MemoryCacheStore.this.index.add(stored);
					this.entries.put(entry.key(), stored);
					return true;
				}
			});
		}

		@Override
		public Mono<Void> remove(CacheKey key) {
			return Mono.fromRunnable(() -> this.entries.invalidate(key));
		}

		@Override
		public void close() {
			synchronized (MemoryCacheStore.this.purges) {
				this.closed = true;
			}
			this.entries.invalidateAll();
		}

	}

}
