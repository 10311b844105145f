package dev.stoma.internal.policy.circuitbreaker;

import java.time.Clock;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.internal.policy.resilience.InstanceRegistry;
import dev.stoma.internal.policy.resilience.KeyedInstances;
import dev.stoma.internal.support.Leases;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A policy's common circuit, its circuits by key, and the routes that use them. */
final class CircuitGroup implements AutoCloseable {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.resilience.CircuitBreakerPolicy");

	private final Queue<User> users = new ConcurrentLinkedQueue<>();

	private final boolean inline;

	private final @Nullable CircuitDirectory directory;

	private final KeyedInstances<Circuit> circuits;

	CircuitGroup(Leases.Lease<CircuitBreaker> common, boolean inline,
			InstanceRegistry<CircuitBreaker, CircuitBreakerConfig> instances, @Nullable CircuitDirectory directory,
			Clock clock) {
		this.inline = inline;
		this.directory = directory;
		CircuitBreaker model = common.value();
		this.circuits = new KeyedInstances<>(watch(common, null), (key) -> {
			Leases.Lease<CircuitBreaker> breaker = instances.addKeyed(model.getName(), key,
					model.getCircuitBreakerConfig());
			return (breaker != null) ? watch(breaker, key) : null;
		}, Circuit::isRefusing, clock);
		if (directory != null) {
			directory.add(this);
		}
	}

	private Leases.Lease<Circuit> watch(Leases.Lease<CircuitBreaker> breaker, @Nullable String key) {
		Circuit circuit = new Circuit(breaker.value(), key, this.inline, this);
		CircuitSharing sharing = sharing();
		if (sharing != null) {
			sharing.catchUp(circuit);
		}
		return new Leases.Lease<>(circuit, () -> {
			circuit.retire();
			breaker.close();
		});
	}

	/** Registers a route's policy. The returned action removes it. */
	Runnable join(User user) {
		this.users.add(user);
		CircuitSharing sharing = user.sharing();
		if (sharing != null) {
			sharing.add(this);
		}
		return () -> {
			this.users.remove(user);
			if (sharing != null) {
				sharing.remove(this);
			}
		};
	}

	Circuit circuit(InstanceKeys keys, GatewayExchange exchange) {
		return this.circuits.get(keys, exchange);
	}

	Stream<Circuit> circuits() {
		return this.circuits.all();
	}

	Stream<CircuitSnapshot> statuses() {
		List<String> routes = this.users.stream().map(User::route).distinct().sorted().toList();
		boolean shared = sharing() != null;
		return circuits().map((circuit) -> {
			circuit.expireProbes();
			return new CircuitSnapshot(circuit.name(), routes, circuit.key(), circuit.state(), circuit.failures(),
					circuit.openUntil(), shared);
		});
	}

	/** The shared store's poller, if any of the policies has {@code shared} on. */
	@Nullable CircuitSharing sharing() {
		return this.users.stream().map(User::sharing).filter(Objects::nonNull).findFirst().orElse(null);
	}

	/** Notifies every listener. One may block, and may throw. */
	void publish(CircuitTransition event) {
		if (this.directory != null) {
			notifySafely(this.directory::publish, event);
		}
		this.users.stream()
			.map(User::listener)
			.filter(Objects::nonNull)
			.distinct()
			.forEach((listener) -> notifySafely(listener, event));
	}

	private static void notifySafely(Consumer<CircuitTransition> listener, CircuitTransition event) {
		try {
			listener.accept(event);
		}
		catch (RuntimeException ex) {
			logger.error("A listener of circuit '{}' failed", event.name(), ex);
		}
	}

	@Override
	public void close() {
		if (this.directory != null) {
			this.directory.remove(this);
		}
		this.circuits.close();
	}

	/** One policy on one route. */
	record User(String route, @Nullable Consumer<CircuitTransition> listener, @Nullable CircuitSharing sharing) {
	}

}
