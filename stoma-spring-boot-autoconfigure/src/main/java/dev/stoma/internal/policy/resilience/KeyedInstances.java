package dev.stoma.internal.policy.resilience;

import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.support.Leases;
import dev.stoma.internal.support.SafeCallbacks;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.scheduler.Schedulers;

/**
 * A common instance and one for each key in use. Idle ones are dropped.
 *
 * @param <T> the kind of instance
 */
public final class KeyedInstances<T> implements AutoCloseable {

	private static final long MAX_IDLE_MILLIS = Duration.ofMinutes(10).toMillis();

	private static final long SWEEP_SECONDS = 30;

	private final Leases.Lease<T> common;

	private final Function<String, Leases.@Nullable Lease<T>> create;

	private final Predicate<T> busy;

	private final Clock clock;

	private final Map<String, Entry<T>> keyed = new ConcurrentHashMap<>();

	private @Nullable Disposable sweeper;

	private boolean closed;

	/**
	 * Creates a set with no keys yet.
	 * @param create makes the instance for a key, or null if it can have none
	 * @param busy whether an instance must stay although no request has asked for it
	 */
	public KeyedInstances(Leases.Lease<T> common, Function<String, Leases.@Nullable Lease<T>> create, Predicate<T> busy,
			Clock clock) {
		this.common = common;
		this.create = create;
		this.busy = busy;
		this.clock = clock;
	}

	public T get(InstanceKeys keys, GatewayExchange exchange) {
		String key = keys.of(exchange);
		if (key.isEmpty()) {
			return this.common.value();
		}
		Entry<T> entry = this.keyed.get(key);
		if (entry == null && this.keyed.size() < keys.max()) {
			entry = add(key, keys.max());
		}
		if (entry == null) {
			return this.common.value();
		}
		entry.lastUsed = this.clock.millis();
		return entry.instance.value();
	}

	private synchronized @Nullable Entry<T> add(String key, int max) {
		Entry<T> entry = this.keyed.get(key);
		if (entry != null || this.closed || this.keyed.size() >= max) {
			return entry;
		}
		Leases.Lease<T> instance = this.create.apply(key);
		if (instance == null) {
			return null;
		}
		entry = new Entry<>(instance, this.clock.millis());
		this.keyed.put(key, entry);
		if (this.sweeper == null) {
			this.sweeper = Schedulers.single()
				.schedulePeriodically(this::sweep, SWEEP_SECONDS, SWEEP_SECONDS, TimeUnit.SECONDS);
		}
		return entry;
	}

	private void sweep() {
		long cutoff = this.clock.millis() - MAX_IDLE_MILLIS;
		this.keyed.forEach((key, entry) -> {
			if (entry.lastUsed <= cutoff && !this.busy.test(entry.instance.value())) {
				drop(key);
			}
		});
	}

	private synchronized void drop(String key) {
		Entry<T> entry = this.keyed.remove(key);
		if (entry != null) {
			SafeCallbacks.close(entry.instance);
		}
	}

	public Stream<T> all() {
		return Stream.concat(Stream.of(this.common), this.keyed.values().stream().map((entry) -> entry.instance))
			.map(Leases.Lease::value);
	}

	@Override
	public synchronized void close() {
		this.closed = true;
		if (this.sweeper != null) {
			this.sweeper.dispose();
		}
		this.keyed.keySet().forEach(this::drop);
		this.common.close();
	}

	private static final class Entry<T> {

		private final Leases.Lease<T> instance;

		private volatile long lastUsed;

		Entry(Leases.Lease<T> instance, long now) {
			this.instance = instance;
			this.lastUsed = now;
		}

	}

}
