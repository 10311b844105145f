package dev.stoma.internal.policy.timeout;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.resilience.ResilienceSupport;
import dev.stoma.policy.resilience.CircuitBreakerPolicy;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.policy.resilience.TimeoutPolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.github.resilience4j.timelimiter.TimeLimiterConfig;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.test.scheduler.VirtualTimeScheduler;
import reactor.test.subscriber.TestSubscriber;

import static org.assertj.core.api.Assertions.assertThat;

class TimeoutPolicyTests extends ResilienceSupport {

	@Test
	void expiryAnswersAndClosesTheUpstreamConnection() {
		RawServer server = closing(new RawServer()).script((connection, request) -> connection.awaitClose());
		start(TestGateway.builder()
			.routes(Route.path("/**")
				.policy(TimeoutPolicy.of(millis(200)).statusCode(503).message("Too slow"))
				.to(server.url())));
		RawMessage response = this.gateway.get("/x");
		assertThat(response.status()).isEqualTo(503);
		assertThat(response.text()).contains("gateway_timeout", "Too slow");
		eventually(() -> assertThat(server.openConnections()).isZero());
	}

	@Test
	void expiryCancelsRetriesInside() {
		AtomicInteger cancelled = new AtomicInteger();
		start(TimeoutPolicy.of(millis(750)), RetryPolicy.create().baseDelay(Duration.ZERO));
		this.upstream.next(503)
			.always((exchange) -> Mono.<GatewayResponse>never().doOnCancel(cancelled::incrementAndGet));
		assertThat(this.gateway.get("/x").status()).isEqualTo(504);
		assertThat(cancelled).hasValue(1);
		assertThat(this.upstream.requests()).hasSize(2);
	}

	@Test
	void theEarlierDeadlineIsKept() {
		start(TimeoutPolicy.of(Duration.ofSeconds(9)).name("a"), TimeoutPolicy.of(Duration.ofSeconds(5)).name("b"),
				TimeoutPolicy.create());
		assertThat(this.gateway.get("/x").text()).isEqualTo("ok");
		assertThat(this.upstream.last().exchange().attribute("timeout.deadline"))
			.isEqualTo(this.gateway.kit().clock().instant().plusSeconds(5));
	}

	@Test
	void theUpstreamsOwnShorterLimitYields() {
		RawServer server = closing(new RawServer()).script((connection, request) -> {
			Thread.sleep(100);
			connection.reply(200, "late");
		});
		start(TestGateway.builder()
			.routes(Route.path("/**")
				.policy(TimeoutPolicy.create())
				.to(Upstream.url(server.url()).responseTimeout(millis(5)))));
		assertThat(this.gateway.get("/x").text()).isEqualTo("late");
	}

	@Test
	void theDeadlineNeverCutsABody() {
		start(TimeoutPolicy.of(millis(600)));
		this.upstream.always(streaming(Flux.just("a", "b").delayElements(millis(400))));
		assertThat(this.gateway.get("/x").text()).isEqualTo("ab");
	}

	@Test
	void aSilentBodyIsAbortedAndItsConnectionClosed() {
		RawServer server = closing(new RawServer()).script((connection,
				request) -> connection.reply(200, null, "Transfer-Encoding: chunked").chunk("a").awaitClose());
		start(TestGateway.builder()
			.routes(Route.path("/**").policy(TimeoutPolicy.create().idleTimeout(millis(600))).to(server.url())));
		RawMessage response = this.gateway.get("/x");
		assertThat(response.text()).isEqualTo("a");
		assertThat(response.complete).isFalse();
		eventually(() -> assertThat(server.openConnections()).isZero());
	}

	@Test
	void neitherASlowReaderNorALongStreamIsSilence() {
		VirtualTimeScheduler time = VirtualTimeScheduler.getOrSet();
		closing(VirtualTimeScheduler::reset);
		Sinks.Many<byte[]> body = Sinks.many().unicast().onBackpressureBuffer();
		TestSubscriber<byte[]> reader = TestSubscriber.builder().initialRequest(0).build();
		new IdleTimeoutOperator(body.asFlux(), Duration.ofSeconds(10)).subscribe(reader);
		time.advanceTimeBy(Duration.ofSeconds(3605));
		reader.request(10);
		for (int i = 0; i < 3; i++) {
			time.advanceTimeBy(Duration.ofSeconds(9));
			body.tryEmitNext(new byte[1]);
		}
		time.advanceTimeBy(Duration.ofSeconds(9));
		assertThat(reader.getReceivedOnNext()).hasSize(3);
		assertThat(reader.isTerminated()).isFalse();
		time.advanceTimeBy(Duration.ofSeconds(1));
		assertThat(reader.expectTerminalError()).isInstanceOf(GatewayException.class);
		assertThat(body.currentSubscriberCount()).isZero();
	}

	@Test
	void aStalledUploadIsNotTheUpstreamsFailure() {
		RawServer server = closing(new RawServer()).script((connection, request) -> connection.awaitClose());
		start(TestGateway.builder()
			.routes(Route.path("/**")
				.policy(CircuitBreakerPolicy.create().failureThreshold(1))
				.policy(TimeoutPolicy.of(millis(750)))
				.policy(RetryPolicy.create())
				.to(server.url())));
		for (String method : List.of("PUT", "POST")) {
			RawConnection client = closing(this.gateway.connect()).head(method, "/x", "Content-Length: 9").send("abc");
			assertThat(client.response(method).status()).isEqualTo(504);
		}
		assertThat(this.gateway.request("POST", "/x", "whole").status()).isEqualTo(504);
		eventually(() -> assertThat(server.seen()).filteredOn((request) -> request.complete)
			.extracting(RawMessage::text)
			.containsExactly("whole"));
		assertThat(this.gateway.get("/x").text()).contains("circuit_open");
	}

	@Test
	void anInstanceGivesTheDurationAndHearsTheOutcome() {
		TimeLimiterRegistry registry = TimeLimiterRegistry.ofDefaults();
		List<String> events = new CopyOnWriteArrayList<>();
		registry.timeLimiter("quick", TimeLimiterConfig.custom().timeoutDuration(millis(600)).build())
			.getEventPublisher()
			.onEvent((event) -> events.add(event.getEventType().name()));
		start(TestGateway.builder().bean("limiters", registry).policies(TimeoutPolicy.create().instance("quick")));
		this.upstream.next((exchange) -> Mono.never());
		assertThat(statuses(2, "/x")).containsExactly(504, 200);
		assertThat(events).containsExactly("TIMEOUT", "SUCCESS");
	}

	@Test
	void theIdleTimeoutPassesABodysEndAndItsFailure() {
		start(TimeoutPolicy.create().idleTimeout(Duration.ofMinutes(1)));
		this.upstream.next(streaming(Flux.just("a", "b")))
			.next(streaming(Flux.just("a").concatWith(Mono.error(new IOException("Lost")))));
		RawMessage whole = this.gateway.get("/x");
		assertThat(List.of(whole.text(), whole.complete)).containsExactly("ab", true);
		assertThat(this.gateway.get("/x").complete).isFalse();
	}

}
