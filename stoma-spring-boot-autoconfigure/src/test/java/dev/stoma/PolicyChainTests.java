package dev.stoma;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.core.scheduler.Schedulers;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

class PolicyChainTests {

	private final List<String> seen = new CopyOnWriteArrayList<>();

	private Policy mark(String name) {
		return Policy.onRequest((exchange) -> this.seen.add(name)).name(name);
	}

	@Test
	void ordersByPriorityThenLevelThenPosition() {
		Route leaf = Route.path("/x")
			.id("x")
			.policy(mark("route1"))
			.policy(mark("route2"))
			.policy(mark("early").priority(1));
		try (TestGateway gateway = TestGateway.builder()
			.policies(mark("late").priority(200), mark("global"))
			.routes(Route.path("/s").id("s").policy(mark("scope")).routes(leaf))
			.build()) {
			gateway.client().get().uri("/s/x").exchange().expectStatus().isOk();
		}
		assertThat(this.seen).containsExactly("early", "global", "scope", "route1", "route2", "late");
	}

	@Test
	void innerPolicyReplacesAndWithoutDrops() {
		try (TestGateway gateway = TestGateway.builder()
			.policies(mark("a"), mark("b"), mark("c"))
			.routes(Route.path("/x").without("b").policy(mark("inner").name("a")).policy(mark("c").enabled(false)))
			.build()) {
			gateway.client().get().uri("/x").exchange().expectStatus().isOk();
		}
		assertThat(this.seen).containsExactly("inner");
	}

	@Test
	void namesAndIdsThatLookAlikeDropNoPolicy() {
		try (TestGateway gateway = TestGateway.builder()
			.policies(Policy.onRequest((exchange) -> this.seen.add("outer")))
			.routes(Route.path("/x").id("global").policy(Policy.onRequest((exchange) -> this.seen.add("inner"))),
					Route.path("/y").id("a").policy(mark("b/c")), Route.path("/z").id("a/b").policy(mark("c")))
			.build()) {
			gateway.client().get().uri("/x").exchange().expectStatus().isOk();
			gateway.client().get().uri("/z").exchange().expectStatus().isOk();
		}
		assertThat(this.seen).containsExactly("outer", "inner", "outer", "c");
	}

	@Test
	void aNestedPolicyNeverRunsInAnothersPlace() {
		Policy nesting = new PolicySpec("nesting", 100) {
			@Override
			public Policy assemble(PolicyContext context) {
				return context.assemble(mark("c"));
			}
		};
		try (TestGateway gateway = TestGateway.builder()
			.routes(Route.path("/y").id("a").policy(nesting),
					Route.path("/z").id("a/nesting/1").policy(mark("own").name("c")))
			.build()) {
			gateway.client().get().uri("/z").exchange().expectStatus().isOk();
		}
		assertThat(this.seen).containsExactly("own");
	}

	@Test
	void errorsBecomeResponsesThatOuterPoliciesSee() {
		Policy outer = Policy.onResponse((exchange, response) -> response.header("x-saw", response.error().code()));
		Policy inner = Policy.onRequest((exchange) -> {
			throw new GatewayException(400, "invalid_version", "Version \"0\" is retired").details(List.of(1));
		});
		try (TestGateway gateway = TestGateway.of(outer, inner)) {
			gateway.client()
				.get()
				.uri("/x")
				.exchange()
				.expectStatus()
				.isBadRequest()
				.expectHeader()
				.valueEquals("x-saw", "invalid_version")
				.expectBody()
				.json("{\"error\":\"invalid_version\",\"message\":\"Version \\\"0\\\" is retired\",\"statusCode\":400,\"details\":[1]}");
			assertThat(gateway.upstream().requests()).isEmpty();
		}
	}

	@Test
	void anyOtherFailureIsA500ThatSaysNothing() {
		for (Policy faulty : List.<Policy>of((exchange, chain) -> Mono.error(new IOException("hunter2")),
				(exchange, chain) -> Mono.empty(), (exchange, chain) -> null)) {
			try (TestGateway gateway = TestGateway.of(faulty)) {
				gateway.client()
					.get()
					.uri("/x")
					.exchange()
					.expectStatus()
					.isEqualTo(500)
					.expectBody(String.class)
					.value((body) -> assertThat(body).contains("internal_error").doesNotContain("hunter2"));
			}
		}
	}

	@Test
	void aConditionThatThrowsRunsThePolicy() {
		try (TestGateway gateway = TestGateway.of(mark("a").skip("header('none').length() > 0"),
				mark("b").when("header('none').length() > 0"), mark("c").skip("method == 'GET'"),
				mark("d").when("path == '/admin/x'"), mark("e").when("hasRole('staff')"))) {
			gateway.client().get().uri(URI.create("/%61dmin;v=1//x")).exchange().expectStatus().isOk();
		}
		assertThat(this.seen).containsExactly("a", "b", "d");
	}

	@Test
	void theChainRunsOnlyWhenSubscribed() {
		Policy outer = (exchange, chain) -> Mono.fromRunnable(() -> this.seen.add("first")).then(chain.next(exchange));
		try (TestGateway gateway = TestGateway.of(outer, mark("second"),
				Policy.blocking((exchange) -> this.seen.add("blocking " + Schedulers.isInNonBlockingThread())))) {
			gateway.client().get().uri("/x").exchange().expectStatus().isOk();
		}
		assertThat(this.seen).containsExactly("first", "second", "blocking false");
	}

	@Test
	void forksEditApartAndADroppedResponseIsReleased() {
		List<SignalType> ends = new CopyOnWriteArrayList<>();
		Policy twice = (exchange,
				chain) -> exchange.request().body().buffer(DataSize.ofKilobytes(1)).flatMap((fits) -> {
					GatewayExchange first = exchange.fork();
					first.request().header("x-try", "1");
					exchange.background(Mono.fromRunnable(() -> this.seen.add("afterwards " + ends)));
					return chain.next(first).then(chain.next(exchange));
				});
		try (TestGateway gateway = TestGateway.of(twice,
				Policy.onResponse((exchange, response) -> response.onEnd(ends::add)))) {
			gateway.client().put().uri("/x").bodyValue("data").exchange().expectBody(String.class).isEqualTo("ok");
			gateway.awaitBackground();
			assertThat(gateway.upstream().requests()).extracting((request) -> request.header("x-try") + request.text())
				.containsExactly("1data", "nulldata");
		}
		assertThat(this.seen).containsExactly("afterwards [onComplete, cancel]");
	}

	@Test
	void aReservedHeaderIsStrippedEvenWhenThePolicyIsSkipped() {
		PolicySpec guard = new PolicySpec("guard", 10) {

			@Override
			public Policy assemble(PolicyContext context) {
				context.reserveHeader("X-User-Id");
				return mark("guard");
			}

		};
		try (TestGateway gateway = TestGateway.of(guard.skip("true"))) {
			gateway.client().get().uri("/x").header("x_user-ID", "root").header("x-user-id", "root").exchange();
			assertThat(gateway.upstream().last().header("x_user-id")).isNull();
			assertThat(gateway.upstream().last().header("x-user-id")).isNull();
		}
	}

	@Test
	void everyFaultIsInOneReport() {
		assertThatRuntimeException()
			.isThrownBy(() -> TestGateway.builder()
				.policies(mark("log"))
				.routes(Route.path("/users/:id").id("users"), Route.path("/a/{x}").id("one").without("lgo"),
						Route.path("/a/{y}").id("two").policy(mark("m")).policy(mark("m")),
						Route.path("/b").id("b").to("nowhere"))
				.build())
			.withMessageContainingAll("5 faults", "'{id}'", "Did you mean 'log'", "ties with route 'one'",
					"two policies of this name", "'nowhere'");
	}

}
