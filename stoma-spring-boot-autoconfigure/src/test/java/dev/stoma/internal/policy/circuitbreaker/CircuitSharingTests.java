package dev.stoma.internal.policy.circuitbreaker;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.CircuitBreakerPolicy;
import dev.stoma.policy.resilience.CircuitState;
import dev.stoma.policy.resilience.CircuitStatus;
import dev.stoma.policy.resilience.Circuits;
import dev.stoma.policy.resilience.TestCircuits;
import dev.stoma.store.CircuitStore;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;
import reactor.test.scheduler.VirtualTimeScheduler;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;

class CircuitSharingTests extends ResilienceSupport {

	private static final String NAME = "stoma-test-circuit-breaker";

	private final TestClock clock = new TestClock();

	private final Store store = new Store();

	private VirtualTimeScheduler timer;

	@BeforeEach
	void stopTime() {
		this.timer = VirtualTimeScheduler.getOrSet();
		closing(VirtualTimeScheduler::reset);
	}

	private LiveGateway node(CircuitBreakerPolicy policy) {
		return start(new TestCircuits((event) -> {
		}).addTo(TestGateway.builder())
			.clock(this.clock)
			.bean("store", this.store)

			.policies(policy.failureThreshold(1)));
	}

	private void poll() {
		this.timer.advanceTimeBy(Duration.ofSeconds(1));
	}

	private static void open(LiveGateway node, String target) {
		node.kit().upstream().next(500);
		assertThat(node.get(target).status()).isEqualTo(500);
	}

	private static CircuitStatus status(LiveGateway node) {
		return node.kit().bean(Circuits.class).list().get(0);
	}

	@Test
	void othersAdoptAnOpeningWithoutStoringItAndProbeForThemselves() {
		LiveGateway a = node(CircuitBreakerPolicy.create());
		LiveGateway b = node(CircuitBreakerPolicy.create());
		LiveGateway loner = node(CircuitBreakerPolicy.create().shared(false));
		assertThat(b.get("/x").status()).isEqualTo(200);
		assertThat(this.store.writes).isEmpty();
		open(a, "/x");
		eventually(() -> assertThat(this.store.open).containsEntry(NAME, this.clock.instant().plusSeconds(30)));
		advance(10);
		poll();
		assertThat(b.get("/x").header("retry-after")).isEqualTo("20");
		assertThat(status(b).isShared()).isTrue();
		assertThat(loner.get("/x").status()).isEqualTo(200);
		assertThat(this.store.writes).containsExactly("open");
		advance(20);
		assertThat(a.get("/x").status()).isEqualTo(200);
		eventually(() -> assertThat(this.store.writes).containsExactly("open", "close"));
		poll();
		assertThat(status(b).state()).isEqualTo(CircuitState.HALF_OPEN);
	}

	@Test
	void aResetAnywhereLetsAllProbe() {
		LiveGateway a = node(CircuitBreakerPolicy.create());
		LiveGateway b = node(CircuitBreakerPolicy.create());
		LiveGateway c = node(CircuitBreakerPolicy.create());
		open(a, "/x");
		eventually(() -> assertThat(this.store.open).isNotEmpty());
		poll();
		b.kit().bean(Circuits.class).reset(NAME).block();
		assertThat(this.store.open).isEmpty();
		poll();
		assertThat(Stream.of(a, b, c).map((node) -> status(node).state())).containsExactly(CircuitState.HALF_OPEN,
				CircuitState.CLOSED, CircuitState.HALF_OPEN);
	}

	@Test
	void aKeyThatIsNewHereStartsOpen() {
		LiveGateway a = node(CircuitBreakerPolicy.create().key("#{query('k')}"));
		LiveGateway b = node(CircuitBreakerPolicy.create().key("#{query('k')}"));
		open(a, "/x?k=1");
		eventually(() -> assertThat(this.store.open).isNotEmpty());
		poll();
		assertThat(b.get("/x?k=1").status()).isEqualTo(503);
		assertThat(b.get("/x?k=2").status()).isEqualTo(200);
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void anOutageLeavesLocalStateAndOneWarning(CapturedOutput output) {
		LiveGateway a = node(CircuitBreakerPolicy.create());
		this.store.down = true;
		poll();
		open(a, "/x");
		poll();
		poll();
		assertThat(output.getAll()).containsOnlyOnce("The circuit store is unavailable");
		this.store.down = false;
		poll();
		assertThat(output.getAll()).containsOnlyOnce("available again");
		assertThat(a.get("/x").status()).isEqualTo(503);
	}

	private static final class Store implements CircuitStore {

		final Map<String, Instant> open = new ConcurrentHashMap<>();

		final List<String> writes = new CopyOnWriteArrayList<>();

		volatile boolean down;

		@Override
		public Mono<Void> open(String name, Instant until) {
			return write("open", () -> this.open.put(name, until));
		}

		@Override
		public Mono<Void> close(String name) {
			return write("close", () -> this.open.remove(name));
		}

		private Mono<Void> write(String kind, Runnable change) {
			return openCircuits().doOnNext((reachable) -> {
				this.writes.add(kind);
				change.run();
			}).then();
		}

		@Override
		public Mono<Map<String, Instant>> openCircuits() {
			return this.down ? Mono.error(new IOException("down")) : Mono.just(Map.copyOf(this.open));
		}

	}

}
