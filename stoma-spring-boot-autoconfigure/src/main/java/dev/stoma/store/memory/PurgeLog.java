package dev.stoma.store.memory;

import java.util.ArrayDeque;
import java.util.Deque;

import dev.stoma.store.CacheEntry;
import dev.stoma.store.CacheFilter;

/**
 * Recent purges, to tell whether one overtook a fetch. Its size is fixed, so it may say
 * yes wrongly, which only costs a miss. Not thread-safe.
 */
final class PurgeLog {

	private static final int MAX_FILTERS = 1024;

	/** Every write invalidates a URL, so these are too many to list: they share slots. */
	private final long[] urls = new long[16_384];

	private final Deque<Purge> filters = new ArrayDeque<>();

	private long sequence;

	private long forgotten;

	long mark() {
		return this.sequence;
	}

	void add(CacheFilter filter) {
		this.sequence++;
		String target = filter.target();
		if (target != null) {
			this.urls[slot(target)] = this.sequence;
			return;
		}
		this.filters.addFirst(new Purge(this.sequence, filter));
		if (this.filters.size() > MAX_FILTERS) {
			this.forgotten = this.filters.removeLast().sequence();
		}
	}

	boolean overtook(CacheEntry entry, long mark) {
		return this.forgotten > mark || this.urls[slot(entry.target())] > mark
				|| this.filters.stream()
					.takeWhile((purge) -> purge.sequence() > mark)
					.anyMatch((purge) -> purge.filter().matches(entry));
	}

	private int slot(String target) {
		return Math.floorMod(target.hashCode(), this.urls.length);
	}

	private record Purge(long sequence, CacheFilter filter) {
	}

}
