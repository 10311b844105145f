package dev.stoma.internal.policy.resilience;

import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.policy.resilience.BulkheadPolicy;
import dev.stoma.policy.resilience.CircuitBreakerPolicy;
import dev.stoma.policy.resilience.Fallback;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.policy.resilience.TimeoutPolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class ResilienceFaultTests extends ResilienceSupport {

	private static final int CLIENTS = 24;

	/** Runs numbered requests from several threads. */
	private static void load(int requests, IntConsumer request) throws Exception {
		AtomicInteger next = new AtomicInteger();
		Callable<Void> client = () -> {
			for (int i = next.getAndIncrement(); i < requests; i = next.getAndIncrement()) {
				request.accept(i);
			}
			return null;
		};
		ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
		try {
			for (Future<Void> result : threads.invokeAll(Collections.nCopies(CLIENTS, client))) {
				result.get();
			}
		}
		finally {
			threads.shutdownNow();
		}
	}

	@Test
	void aTargetKilledUnderLoadCostsNoIdempotentRequest() throws Exception {
		RawServer.Script echo = (connection, request) -> connection.reply(200, request.target() + request.text());
		List<RawServer> servers = Stream.generate(() -> closing(new RawServer()).script(echo)).limit(3).toList();
		RawServer victim = servers.get(1);
		AtomicInteger served = new AtomicInteger();
		CountDownLatch inFlight = new CountDownLatch(5);
		// It dies with five requests unanswered, on new connections and reused ones.
		victim.script((connection, request) -> {
			if (served.incrementAndGet() <= 100) {
				echo.run(connection, request);
				return;
			}
			connection.send("HTTP/1.1 200 O");
			inFlight.countDown();
			inFlight.await();
			victim.close();
		});
		start(TestGateway.builder()
			.routes(Route.path("/**")
				.policy(RetryPolicy.create().baseDelay(millis(5)))
				.to(Upstream.urls(servers.stream().map(RawServer::url).toArray(String[]::new)))));
		AtomicInteger retried = new AtomicInteger();
		load(900, (i) -> {
			String body = (i % 2 == 0) ? null : "body" + i;
			RawMessage response = this.gateway.request((body != null) ? "PUT" : "GET", "/" + i, body);
			assertThat(response.status() + response.text()).isEqualTo("200/" + i + Objects.toString(body, ""));
			retried.addAndGet((response.header("x-retry-count") != null) ? 1 : 0);
		});
		assertThat(inFlight.getCount()).isZero();
		assertThat(retried).hasPositiveValue();
	}

	@Test
	void nothingIsHeldAfterThousandsOfFaults() throws Exception {
		AtomicInteger arrivals = new AtomicInteger();
		RawServer primary = closing(new RawServer()).script((connection, request) -> {
			arrivals.incrementAndGet();
			switch (request.target()) {
				case "/busy" ->
					connection.reply(503, null, "Content-Length: 99999").send("x".repeat(3000)).awaitClose();
				case "/reset" -> connection.reset();
				case "/stream", "/stall" ->
					connection.reply(200, null, "Transfer-Encoding: chunked").chunk("a").awaitClose();
				default -> connection.awaitClose();
			}
		});
		RawServer spare = closing(new RawServer()).answers(200, "spare", "Connection: close");
		start(TestGateway.builder()
			.routes(Route.path("/**")
				.id("test")
				.policy(Fallback.to(Upstream.url(spare.url())))
				.policy(CircuitBreakerPolicy.create().failureThreshold(10_000))
				.policy(BulkheadPolicy.of(500))
				.policy(TimeoutPolicy.of(millis(40))
					.idleTimeout(millis(40))
					.when("path == '/hang' or path == '/stall'"))
				.policy(RetryPolicy.of(1).baseDelay(millis(2)).budget(1))
				.to(primary.url())));
		String body = "b".repeat(2000);
		load(2100, (i) -> {
			try (RawConnection client = this.gateway.connect()) {
				switch (i % 7) {
					case 0 -> assertThat(client.request("PUT", "/hang", body).text()).isEqualTo("spare");
					case 1 -> assertThat(client.request("PUT", "/busy", body).text()).isEqualTo("spare");
					case 2 -> assertThat(client.request("GET", "/reset", null).text()).isEqualTo("spare");
					case 3 -> assertThat(client.request("GET", "/stall", null).text()).isIn("", "a", "spare");
					case 4 -> assertThat(client.head("GET", "/stream").readHead().status()).isEqualTo(200);
					case 5 -> client.head("PUT", "/upload", "Content-Length: 99999").send(body);
					default -> {
						int before = arrivals.get();
						client.head("GET", "/leave");
						eventually(() -> assertThat(arrivals).hasValueGreaterThan(before));
						client.reset();
					}
				}
			}
		});
		TestGateway kit = this.gateway.kit();
		eventually(() -> {
			assertThat(primary.openConnections()).as("connections").isZero();
			assertThat(spare.openConnections()).as("connections to the fallback").isZero();
			assertThat(kit.bean(BulkheadRegistry.class)
				.bulkhead("stoma-test-bulkhead")
				.getMetrics()
				.getAvailableConcurrentCalls()).as("permits").isEqualTo(500);
			assertThat(((GatewayEngine) kit.gateway()).services().budget().used()).as("buffered bytes").isZero();
		});
		assertThat(spare.seen()).hasSizeGreaterThanOrEqualTo(900);
		// The route table lets go of its policies only once every exchange has ended.
		kit.close();
		eventually(() -> assertThat(kit.bean(BulkheadRegistry.class).getAllBulkheads()).isEmpty());
	}

}
