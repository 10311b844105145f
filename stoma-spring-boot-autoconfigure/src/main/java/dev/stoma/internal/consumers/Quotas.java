package dev.stoma.internal.consumers;

import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.stoma.internal.support.Digests;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Counts requests against plans' quotas: in a shared store if there is one, and otherwise
 * here, for a database to save. While a shared store fails, counting goes on here from
 * its last answer.
 */
public final class Quotas {

	/** Callers who are not consumers have a space in their name. */
	private static final char STRANGER = ' ';

	private static final int MAX_STRANGERS = 100_000;

	private final Clock clock;

	private final @Nullable SharedQuotaStore shared;

	private final Map<String, QuotaCounter> consumers = new ConcurrentHashMap<>();

	private final Cache<String, QuotaCounter> strangers = Caffeine.newBuilder()
		.executor(Runnable::run)
		.maximumSize(MAX_STRANGERS)
		.build();

	/** Holds each consumer's counter at most once. */
	private List<QuotaCounter> unsaved = new ArrayList<>();

	public Quotas(Clock clock, @Nullable SharedQuotaStore shared) {
		this.clock = clock;
		this.shared = shared;
	}

	/** The name under which to count a caller who is not a consumer. */
	public static String stranger(String caller) {
		return STRANGER + Digests.sha256Hex(caller);
	}

	public boolean isShared() {
		return this.shared != null;
	}

	/** Counts a request, if the quota has room for it. */
	public Mono<QuotaUsage> take(QuotaCounter counter, PeriodQuota quota) {
		long now = now();
		if (this.shared == null) {
			return Mono.just(takeHere(counter, quota, now));
		}
		return this.shared.count(counter.caller(), 1, quota, counter.read(quota, now), now)
			.doOnNext((usage) -> counter.adopt(usage, now, false))
			.onErrorResume((error) -> Mono.just(counter.take(quota, now)));
	}

	private QuotaUsage takeHere(QuotaCounter counter, PeriodQuota quota, long now) {
		QuotaUsage usage = counter.take(quota, now);
		if (usage.isGranted()) {
			markUnsaved(counter);
		}
		return usage;
	}

	/** Takes back a request that {@link #take} counted. */
	public Mono<QuotaUsage> refund(String caller, PeriodQuota quota, QuotaUsage taken) {
		QuotaCounter counter = counter(caller);
		QuotaUsage here = counter.refund(taken);
		if (this.shared == null) {
			markUnsaved(counter);
			return Mono.just(here);
		}
		return this.shared.count(caller, -1, quota, taken, now()).onErrorReturn(here);
	}

	/** The counts, from the shared store if it answers. */
	public Mono<QuotaUsage> read(String caller, PeriodQuota quota) {
		QuotaUsage here = lastKnown(caller, quota);
		return (this.shared != null) ? this.shared.count(caller, 0, quota, here, now()).onErrorReturn(here)
				: Mono.just(here);
	}

	/** The counts as this gateway knows them. */
	public QuotaUsage lastKnown(String caller, PeriodQuota quota) {
		QuotaCounter known = isStranger(caller) ? this.strangers.getIfPresent(caller) : this.consumers.get(caller);
		return ((known != null) ? known : new QuotaCounter(caller)).read(quota, now());
	}

	/** The time, in seconds since 1970. */
	public long now() {
		return Math.floorDiv(this.clock.millis(), 1000);
	}

	/** Takes on a consumer's counts from the database. */
	public void adopt(String consumer, QuotaUsage stored) {
		counter(consumer).adopt(stored, now(), true);
	}

	public synchronized boolean hasUnsaved() {
		return !this.unsaved.isEmpty();
	}

	/**
	 * Hands over the consumers' counts that have changed. Only one thread may call this
	 * and {@link #adopt}.
	 * @param store saves them. If it throws, they are handed over again next time
	 */
	public <E extends Exception> void save(Store<E> store) throws E {
		List<QuotaCounter> counters;
		synchronized (this) {
			counters = this.unsaved;
			this.unsaved = new ArrayList<>(counters.size());
		}
		List<Count> changed = new ArrayList<>(counters.size());
		counters.forEach((counter) -> changed.add(new Count(counter.caller(), counter.dequeue())));
		boolean saved = false;
		try {
			store.save(changed);
			saved = true;
		}
		finally {
			for (int i = 0; i < counters.size(); i++) {
				if (saved) {
					counters.get(i).saved(changed.get(i).usage());
				}
				else {
					markUnsaved(counters.get(i));
				}
			}
		}
	}

	/** All the counts that the database has and that still matter. */
	public List<Count> saved() {
		long now = now();
		List<Count> live = new ArrayList<>(this.consumers.size());
		this.consumers.forEach((consumer, counter) -> {
			QuotaUsage usage = counter.savedUsage(now);
			if (usage != null) {
				live.add(new Count(consumer, usage));
			}
			else if (counter.retire(this.clock.millis())) {
				this.consumers.remove(consumer, counter);
			}
		});
		return live;
	}

	private void markUnsaved(QuotaCounter counter) {
		if (counter.enqueue()) {
			synchronized (this) {
				this.unsaved.add(counter);
			}
		}
	}

	public QuotaCounter counter(String caller) {
		QuotaCounter counter = this.consumers.get(caller);
		if (counter != null) {
			return counter;
		}
		return isStranger(caller) ? this.strangers.get(caller, QuotaCounter::new)
				: this.consumers.computeIfAbsent(caller, QuotaCounter::new);
	}

	static boolean isStranger(String caller) {
		return caller.charAt(0) == STRANGER;
	}

	/** What one consumer has used. */
	public record Count(String consumer, QuotaUsage usage) {
	}

	/** Saves counts. */
	@FunctionalInterface
	public interface Store<E extends Exception> {

		void save(List<Count> counts) throws E;

	}

}
