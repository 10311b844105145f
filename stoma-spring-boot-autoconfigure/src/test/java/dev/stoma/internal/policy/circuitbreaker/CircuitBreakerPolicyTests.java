package dev.stoma.internal.policy.circuitbreaker;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadFactory;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Route;
import dev.stoma.RouteContext;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.CircuitBreakerPolicy;
import dev.stoma.policy.resilience.CircuitState;
import dev.stoma.policy.resilience.CircuitStateChangedEvent;
import dev.stoma.policy.resilience.Circuits;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.policy.resilience.TestCircuits;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.scheduler.VirtualTimeScheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class CircuitBreakerPolicyTests extends ResilienceSupport {

	private static final String NAME = "stoma-test-circuit-breaker";

	private final List<Object> published = new CopyOnWriteArrayList<>();

	private final TestCircuits beans = new TestCircuits(this.published::add);

	private final Circuits circuits = this.beans.circuits;

	private final CircuitBreakerRegistry registry = CircuitBreakerRegistry.ofDefaults();

	private TestGateway.Builder builder(Policy... policies) {
		return this.beans.addTo(TestGateway.builder()).bean("breakers", this.registry).policies(policies);
	}

	private static CircuitBreakerPolicy after(int failures) {
		return CircuitBreakerPolicy.of(failures, Duration.ofSeconds(30));
	}

	private void openAndWait() {
		this.upstream.next(500);
		assertThat(statuses(2, "/x")).containsExactly(500, 503);
		advance(30);
	}

	private CircuitState state() {
		return this.circuits.list().get(0).state();
	}

	private List<String> registered() {
		return this.registry.getAllCircuitBreakers().stream().map(CircuitBreaker::getName).sorted().toList();
	}

	@Test
	void onlyFailuresInARowOpenIt() {
		start(builder(after(3)));
		this.upstream.next(500, 502, 404, 503, 504);
		assertThat(statuses(5, "/x")).containsExactly(500, 502, 404, 503, 504);
		assertThat(this.upstream.last().exchange().attribute("circuit.state")).isEqualTo("closed");
		assertThat(this.circuits.list().get(0).failures()).isEqualTo(2);
		this.upstream.next(500);
		assertThat(this.gateway.get("/other").status()).isEqualTo(500);
		this.gateway.kit().clock().advance(millis(10_500));
		RawMessage refusal = this.gateway.get("/x");
		assertThat(refusal.status()).isEqualTo(503);
		assertThat(refusal.text()).contains("circuit_open", "Service temporarily unavailable");
		assertThat(refusal.header("retry-after")).isEqualTo("20");
		assertThat(this.upstream.requests()).hasSize(6);
	}

	@Test
	void aFailedConnectionCountsWhateverIsListed() {
		start(builder()
			.routes(Route.path("/**").policy(after(1).failureOn(500).openStatusCode(429)).to(RawServer.deadUrl())));
		assertThat(statuses(2, "/x")).containsExactly(502, 429);
	}

	@Test
	void allProbesMustSucceedAndEachChangeIsAnnounced() {
		List<String> heard = new CopyOnWriteArrayList<>();
		start(builder(after(1).halfOpenMax(2).listener((event) -> {
			heard.add(event.name() + " " + event.from() + ">" + event.to() + " " + Schedulers.isInNonBlockingThread());
			throw new IllegalStateException("A listener's own fault");
		})));
		openAndWait();
		Pending first = hold("/x");
		Pending second = hold("/x");
		assertThat(this.upstream.last().exchange().attribute("circuit.state")).isEqualTo("half-open");
		assertThat(this.gateway.get("/x").header("retry-after")).isEqualTo("1");
		first.finish(200);
		assertThat(state()).isEqualTo(CircuitState.HALF_OPEN);
		second.finish(200);
		assertThat(state()).isEqualTo(CircuitState.CLOSED);
		assertThat(this.circuits.list().get(0).failures()).isZero();
		eventually(() -> assertThat(heard).containsExactly(NAME + " closed>open false", NAME + " open>half-open false",
				NAME + " half-open>closed false"));
		assertThat(this.published).hasSize(3).hasOnlyElementsOfType(CircuitStateChangedEvent.class);
	}

	@Test
	void oneFailedProbeOpensItAgain() {
		start(builder(after(1).halfOpenMax(2)));
		openAndWait();
		this.upstream.next(200, 500);
		assertThat(statuses(2, "/x")).containsExactly(200, 500);
		assertThat(this.gateway.get("/x").header("retry-after")).isEqualTo("30");
		advance(30);
		this.upstream.next(500);
		assertThat(statuses(2, "/x")).containsExactly(500, 503);
	}

	@Test
	void aProbeThatLearnsNothingGivesItsPlaceBack() {
		start(builder(after(1), Policy.onRequest((exchange) -> {
			throw new GatewayException(503, "bulkhead_full", "Full");
		}).when("path == '/full'")));
		openAndWait();
		hold("/x").leave();
		assertThat(this.gateway.get("/full").text()).contains("bulkhead_full");
		assertThat(state()).isEqualTo(CircuitState.HALF_OPEN);
		assertThat(statuses(2, "/x")).containsExactly(200, 200);
	}

	@Test
	void aProbeThatHangsCountsAsFailed() {
		start(builder(after(1)));
		openAndWait();
		Pending hung = hold("/x");
		advance(40);
		assertThat(this.gateway.get("/x").header("retry-after")).isEqualTo("20");
		advance(20);
		Pending next = hold("/x");
		hung.finish(200);
		assertThat(state()).isEqualTo(CircuitState.HALF_OPEN);
		next.finish(200);
		assertThat(state()).isEqualTo(CircuitState.CLOSED);
	}

	@Test
	void aCallFromBeforeTheOpeningIsNoProbe() {
		start(builder(after(1)));
		Pending answered = hold("/x");
		Pending abandoned = hold("/x");
		openAndWait();
		hold("/x");
		answered.finish(200);
		abandoned.leave();
		assertThat(this.gateway.get("/x").status()).isEqualTo(503);
	}

	@Test
	void keysSplitTheCircuitUpToALimit() {
		start(builder(after(1).key("#{query('k')}").maxKeys(3)));
		this.upstream.next(500);
		assertThat(statuses(2, "/x?k=a")).containsExactly(500, 503);
		assertThat(statuses(1, "/x?k=b%0A%22")).containsExactly(200);
		assertThat(statuses(1, "/x?k=" + "c".repeat(500))).containsExactly(200);
		this.upstream.next(500);
		assertThat(statuses(1, "/x?k=fourth")).containsExactly(500);
		assertThat(statuses(1, "/x")).containsExactly(503);
		assertThat(registered()).hasSize(4)
			.contains(NAME, NAME + "-a", NAME + "-b%0A%22")
			.allMatch((name) -> name.length() < 80);
	}

	@Test
	void eachChosenUpstreamHasItsOwnCircuit() {
		Upstream beta = (exchange) -> Mono.just(GatewayResponse.of(500).origin(GatewayResponse.Origin.UPSTREAM));
		start(builder(Policy.onRequest((exchange) -> exchange.request().upstream(beta))
			.priority(Priority.ROUTING)
			.when("query('r') == 'beta'"), after(1)));
		assertThat(statuses(2, "/x?r=beta")).containsExactly(500, 503);
		assertThat(statuses(1, "/x")).containsExactly(200);
	}

	@Test
	void idleKeysGoUnlessOpen() {
		VirtualTimeScheduler timer = VirtualTimeScheduler.create();
		Schedulers.Snapshot real = Schedulers.setFactoryWithSnapshot(new Schedulers.Factory() {

			@Override
			public Scheduler newSingle(ThreadFactory threads) {
				return timer;
			}

		});
		closing(() -> Schedulers.resetFrom(real));
		start(builder(
				CircuitBreakerPolicy.of(1, Duration.ofHours(1)).key((exchange) -> exchange.request().query("k"))));
		this.upstream.next(500);
		List.of("open", "idle", "used").forEach((key) -> this.gateway.get("/x?k=" + key));
		advance(599);
		this.gateway.get("/x?k=used");
		advance(1);
		timer.advanceTimeBy(Duration.ofMinutes(1));
		assertThat(registered()).containsExactly(NAME, NAME + "-open", NAME + "-used");
		advance(3600);
		timer.advanceTimeBy(Duration.ofMinutes(1));
		assertThat(registered()).containsExactly(NAME);
	}

	@Test
	void routesShareAnInstanceWhichKeepsItsOwnThresholds() {
		TestClock clock = new TestClock();
		this.registry.circuitBreaker("api",
				CircuitBreakerConfig.custom()
					.slidingWindowSize(2)
					.failureRateThreshold(50)
					.permittedNumberOfCallsInHalfOpenState(3)
					.clock(clock)
					.build());
		start(builder().clock(clock)
			.routes(Route.path("/a").id("a").policy(CircuitBreakerPolicy.create().instance("api")),
					Route.path("/b").id("b").policy(CircuitBreakerPolicy.create().instance("api"))));
		this.upstream.next(200, 500);
		assertThat(statuses(2, "/a")).containsExactly(200, 500);
		assertThat(this.gateway.get("/b").header("retry-after")).isEqualTo("60");
		assertThat(this.circuits.list()).singleElement().satisfies((status) -> {
			assertThat(status.routes()).containsExactly("a", "b");
			assertThat(status.openUntil()).isEqualTo(clock.instant().plusSeconds(60));
			assertThat(status.isShared()).isFalse();
		});
		advance(61);
		this.upstream.next(500);
		assertThat(statuses(4, "/b")).containsExactly(500, 200, 200, 200);
		eventually(() -> assertThat(this.published).hasSize(3));
		this.registry.circuitBreaker("api").transitionToForcedOpenState();
		assertThat(statuses(1, "/a")).containsExactly(503);
	}

	@Test
	void aKeyCannotNameAnotherInstance() {
		this.registry.circuitBreaker("api", CircuitBreakerConfig.custom().slidingWindowSize(1).build());
		CircuitBreaker other = this.registry.circuitBreaker("api-admin",
				CircuitBreakerConfig.custom().slidingWindowSize(1).build());
		start(builder(CircuitBreakerPolicy.create().instance("api").key("#{query('k')}")));
		this.upstream.next(500);
		assertThat(statuses(2, "/x?k=admin")).containsExactly(500, 503);
		assertThat(this.registry.find("api-admin")).containsSame(other);
		assertThat(other.getState()).isEqualTo(CircuitBreaker.State.CLOSED);
	}

	@Test
	void offersDebugHeaders() {
		start(builder(after(2)).yaml("stoma.debug-headers: {enabled: true, condition: 'true'}"));
		this.upstream.next(500);
		RawMessage response = this.gateway.get("/x", "x-stoma-debug: *");
		assertThat(Stream.of("key", "state", "failures").map((name) -> response.header("x-stoma-circuit-" + name)))
			.containsExactly(NAME, "closed", "1");
	}

	@Test
	void worksBesideRetryInsideAUsersPolicy() {
		start(builder(new PolicySpec("guarded", 70) {

			@Override
			public Policy assemble(PolicyContext context) {
				return new Nested(context.assemble(after(1)),
						context.assemble(RetryPolicy.of(1).baseDelay(Duration.ZERO)));
			}

		}));
		this.upstream.next(502, 502);
		assertThat(statuses(2, "/x")).containsExactly(502, 503);
	}

	@Test
	void resetClosesIt() {
		start(builder(after(1)));
		this.upstream.next(500);
		assertThat(statuses(2, "/x")).containsExactly(500, 503);
		assertThat(this.circuits.reset("unknown").block()).isFalse();
		assertThat(this.circuits.reset(NAME).block()).isTrue();
		assertThat(statuses(1, "/x")).containsExactly(200);
	}

	@Test
	void aReloadKeepsOrReplacesTheCircuit() {
		String yaml = """
				stoma.routes.test:
				  path: /**
				  policies: [{type: circuit-breaker, failure-threshold: %d}%s]
				""";
		start(builder().yaml(yaml.formatted(1, "")));
		TestGateway kit = this.gateway.kit();
		this.upstream.next(500);
		assertThat(statuses(2, "/x")).containsExactly(500, 503);
		CircuitBreaker first = this.registry.find(NAME).orElseThrow();
		kit.reload(yaml.formatted(1, ", timeout"));
		assertThat(statuses(1, "/x")).containsExactly(503);
		assertThatThrownBy(() -> kit.reload(yaml.formatted(7, ", {type: retry, budget: 2}")))
			.hasMessageContaining("budget");
		assertThat(this.registry.find(NAME)).containsSame(first);
		kit.reload(yaml.formatted(2, ""));
		assertThat(statuses(1, "/x")).containsExactly(200);
		eventually(() -> assertThat(this.circuits.list()).hasSize(1));
		assertThat(this.registry.find(NAME).orElseThrow().getCircuitBreakerConfig().getSlidingWindowSize())
			.isEqualTo(2);
		kit.reload("stoma.routes.test.path: /**");
		eventually(() -> assertThat(registered()).isEmpty());
	}

	private record Nested(Policy outer, Policy inner) implements Policy {

		@Override
		public Policy forRoute(RouteContext context) {
			return new Nested(this.outer.forRoute(context), this.inner.forRoute(context));
		}

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			return this.outer.apply(exchange, (onward) -> this.inner.apply(onward, chain));
		}

	}

}
