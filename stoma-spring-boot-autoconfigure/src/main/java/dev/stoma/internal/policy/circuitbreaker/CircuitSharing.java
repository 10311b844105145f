package dev.stoma.internal.policy.circuitbreaker;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

import dev.stoma.PolicyContext;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.support.Leases;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.CircuitStore;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Writes open circuits to the shared store, and polls it for those of other gateways. No
 * request waits for it.
 */
final class CircuitSharing implements AutoCloseable {

	private static final Duration INTERVAL = Duration.ofSeconds(1);

	private static final Duration STORE_TIMEOUT = Duration.ofSeconds(2);

	private final CircuitStore store;

	/** Each group, with the number of its users that share. */
	private final Map<CircuitGroup, Integer> groups = new ConcurrentHashMap<>();

	private final StoreGuard guard = StoreGuard.of("The circuit store");

	private final Disposable polling;

	private volatile Poll latest = new Poll(Map.of(), 0);

	private CircuitSharing(CircuitStore store) {
		this.store = store;
		this.polling = Flux.interval(INTERVAL)
			.onBackpressureDrop()
			.concatMap((tick) -> poll().onErrorComplete(), 0)
			.subscribe();
	}

	/** The gateway's one instance, or null if no other gateway sees the store. */
	static @Nullable CircuitSharing of(PolicyContext context) {
		CircuitStore store = context.findBean(CircuitStore.class).filter(CircuitStore::isShared).orElse(null);
		if (store == null || DryRun.isActive()) {
			return null;
		}
		Leases.Lease<CircuitSharing> lease = context.bean(Leases.class)
			.take(CircuitSharing.class, () -> new CircuitSharing(store));
		context.onClose(lease);
		return lease.value();
	}

	void add(CircuitGroup group) {
		this.groups.merge(group, 1, Integer::sum);
	}

	void remove(CircuitGroup group) {
		this.groups.computeIfPresent(group, (same, users) -> (users > 1) ? users - 1 : null);
	}

	/** Applies the latest poll to a circuit, which may have been made since. */
	void catchUp(Circuit circuit) {
		Poll poll = this.latest;
		circuit.syncWithStore(poll.open().get(circuit.name()), poll.began());
	}

	Mono<Void> open(String name, Instant until) {
		return call(() -> this.store.open(name, until));
	}

	Mono<Void> close(String name) {
		return call(() -> this.store.close(name));
	}

	private Mono<?> poll() {
		long began = System.nanoTime();
		return call(this.store::openCircuits).publishOn(Schedulers.parallel()).doOnNext((open) -> {
			this.latest = new Poll(open, began);
			this.groups.keySet().forEach((group) -> group.circuits().forEach(this::catchUp));
		});
	}

	private <T> Mono<T> call(Supplier<Mono<T>> operation) {
		return Mono.defer(() -> this.guard.call(STORE_TIMEOUT, operation));
	}

	@Override
	public void close() {
		this.polling.dispose();
	}

	private record Poll(Map<String, Instant> open, long began) {
	}

}
