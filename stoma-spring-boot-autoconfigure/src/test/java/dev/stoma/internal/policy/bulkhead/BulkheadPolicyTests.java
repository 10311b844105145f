package dev.stoma.internal.policy.bulkhead;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

import dev.stoma.Route;
import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.BulkheadPolicy;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Sinks;

import static org.assertj.core.api.Assertions.assertThat;

class BulkheadPolicyTests extends ResilienceSupport {

	private int free() {
		return this.gateway.kit()
			.bean(BulkheadRegistry.class)
			.find("stoma-test-bulkhead")
			.orElseThrow()
			.getMetrics()
			.getAvailableConcurrentCalls();
	}

	@Test
	void refusesAtOnceWhenFull() {
		start(BulkheadPolicy.of(2).statusCode(429).retryAfter(millis(1500)));
		Pending answered = hold("/x");
		Pending abandoned = hold("/x");
		RawMessage refusal = this.gateway.get("/x");
		assertThat(refusal.status()).isEqualTo(429);
		assertThat(refusal.text()).contains("bulkhead_full");
		assertThat(refusal.header("retry-after")).isEqualTo("2");
		answered.finish(200);
		abandoned.leave();
		eventually(() -> assertThat(free()).isEqualTo(2));
	}

	@Test
	void thePermitIsHeldUntilTheBodyEndsHoweverItDoes() {
		start(BulkheadPolicy.of(1));
		List<BiConsumer<Sinks.Many<String>, RawConnection>> endings = List.of((body, client) -> body.tryEmitComplete(),
				(body, client) -> body.tryEmitError(new IOException("broken")), (body, client) -> client.close());
		for (BiConsumer<Sinks.Many<String>, RawConnection> ending : endings) {
			Sinks.Many<String> body = Sinks.many().unicast().onBackpressureBuffer();
			this.upstream.next(streaming(body.asFlux()));
			RawConnection client = closing(this.gateway.connect()).head("GET", "/x");
			assertThat(client.readHead().status()).isEqualTo(200);
			assertThat(this.gateway.get("/x").status()).isEqualTo(503);
			ending.accept(body, client);
			eventually(() -> assertThat(free()).isOne());
		}
	}

	@Test
	void aDiscardedResponseGivesItsPermitBack() {
		start(RetryPolicy.create().baseDelay(Duration.ZERO).priority(75), BulkheadPolicy.of(1));
		this.upstream.next(503, 503);
		assertThat(this.gateway.get("/x").status()).isEqualTo(200);
		eventually(() -> assertThat(free()).isOne());
	}

	@Test
	void routesShareAnInstanceAndItsKeys() {
		BulkheadRegistry registry = BulkheadRegistry.ofDefaults();
		registry.bulkhead("api", BulkheadConfig.custom().maxConcurrentCalls(1).build());
		Function<String, Route> route = (id) -> Route.path("/" + id)
			.id(id)
			.policy(BulkheadPolicy.create().instance("api").key("#{header('x-tenant')}"));
		start(TestGateway.builder().bean("bulkheads", registry).routes(route.apply("a"), route.apply("b")));
		hold("/a", "x-tenant: ann");
		assertThat(this.gateway.get("/b", "x-tenant: ann").status()).isEqualTo(503);
		assertThat(this.gateway.get("/b", "x-tenant: bob").status()).isEqualTo(200);
		hold("/a");
		assertThat(this.gateway.get("/b").status()).isEqualTo(503);
		assertThat(registry.find("api-ann")).isPresent();
	}

}
