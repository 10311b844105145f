package dev.stoma.store.redis;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;

import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

/**
 * The purges of one cache shard that Redis has not confirmed. They are tried again until
 * it does. If there are too many, one purge of the whole shard takes their place.
 */
final class PendingPurges implements AutoCloseable {

	static final int MAX_PURGES = 1000;

	/** A purge counts once more for each so many characters, which bounds the memory. */
	private static final int CHARACTERS_PER_PURGE = 1024;

	private static final Duration RETRY_INTERVAL = Duration.ofMillis(100);

	private final Map<String, Purge> purges = new LinkedHashMap<>();

	private final Disposable.Swap retrying = Disposables.swap();

	private final Supplier<Mono<?>> purgeAll;

	private int weight;

	private volatile boolean empty = true;

	PendingPurges(Supplier<Mono<?>> purgeAll) {
		this.purgeAll = purgeAll;
	}

	boolean isEmpty() {
		return this.empty;
	}

	/**
	 * Keeps a purge.
	 * @param id the same for purges that remove the same entries
	 * @param action makes the purge
	 */
	void add(String id, Supplier<Mono<?>> action) {
		if (enqueue(new Purge(id, action))) {
			this.retrying.replace(Mono.delay(RETRY_INTERVAL)
				.thenMany(Mono.defer(this::runOldest)
					.repeat()
					.takeWhile((more) -> more)
					.retryWhen(Retry.fixedDelay(Long.MAX_VALUE, RETRY_INTERVAL)))
				.subscribe());
		}
	}

	/** Says whether it is the first, for which the retries must be started. */
	private synchronized boolean enqueue(Purge purge) {
		if (this.purges.put(purge.id, purge) == null) {
			this.weight += purge.weight();
		}
		if (this.weight > MAX_PURGES) {
			Purge all = new Purge("", this.purgeAll);
			this.purges.clear();
			this.purges.put(all.id, all);
			this.weight = all.weight();
		}
		boolean first = this.empty;
		this.empty = false;
		return first;
	}

	/** Says whether any are left. */
	private Mono<Boolean> runOldest() {
		Purge oldest;
		synchronized (this) {
			oldest = this.purges.values().iterator().next();
		}
		return oldest.action.get().then(Mono.fromSupplier(() -> confirm(oldest)));
	}

	// A purge that was added again while it ran stays, for what was stored meanwhile.
	private synchronized boolean confirm(Purge purge) {
		if (this.purges.remove(purge.id, purge)) {
			this.weight -= purge.weight();
		}
		this.empty = this.purges.isEmpty();
		return !this.empty;
	}

	@Override
	public void close() {
		this.retrying.dispose();
	}

	/** Not a record, since two purges with one id must differ. */
	private static final class Purge {

		private final String id;

		private final Supplier<Mono<?>> action;

		Purge(String id, Supplier<Mono<?>> action) {
			this.id = id;
			this.action = action;
		}

		int weight() {
			return 1 + this.id.length() / CHARACTERS_PER_PURGE;
		}

	}

}
