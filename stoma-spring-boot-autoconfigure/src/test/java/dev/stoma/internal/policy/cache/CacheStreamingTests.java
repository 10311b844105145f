package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class CacheStreamingTests {

	private final RawServer upstream = new RawServer();

	private final CountDownLatch go = new CountDownLatch(1);

	/** Requests that the cache has fetched for or made to wait. */
	private final AtomicInteger arrived = new AtomicInteger();

	private final AtomicInteger ended = new AtomicInteger();

	private final LiveGateway gateway = LiveGateway.of(Route.path("/**")
		.id("test")
		.policy(((Policy) this::count).priority(1))
		.policy(CachePolicy.create().maxEntrySize(DataSize.ofKilobytes(100)))
		.to(Upstream.url(this.upstream.url())));

	private Mono<GatewayResponse> count(GatewayExchange exchange, PolicyChain chain) {
		exchange.onEnd((completion) -> this.ended.incrementAndGet());
		return Mono.create((sink) -> {
			sink.onCancel(chain.next(exchange).subscribe(sink::success));
			this.arrived.incrementAndGet();
		});
	}

	@AfterEach
	void stop() {
		this.go.countDown();
		this.gateway.close();
		this.upstream.close();
	}

	@Test
	void missStreamsWhileItIsStoredAndKeepsItsConnection() {
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked").chunk("first");
			this.go.await();
			connection.chunk("second").chunk("");
		});
		try (RawConnection client = send("/a")) {
			assertThat(client.readHead().header("x-cache")).isEqualTo("MISS");
			assertThat(client.readChunk()).isEqualTo("first");
			this.go.countDown();
			assertThat(client.readChunk() + client.readChunk()).isEqualTo("second");
		}
		RawMessage hit = this.gateway.get("/a");
		assertThat(List.of(hit.header("x-cache"), hit.header("content-length"), hit.text())).containsExactly("HIT",
				"11", "firstsecond");
		this.gateway.kit().awaitBackground();
		try (RawConnection client = this.gateway.connect()) {
			client.request("GET", "/b", null);
			int connections = this.upstream.acceptedConnections();
			client.request("GET", "/c", null);
			assertThat(this.upstream.acceptedConnections()).isEqualTo(connections);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "Content-Length: 99", "Transfer-Encoding: chunked" })
	void bodyCutShortIsNeitherStoredNorPassedOffAsWhole(String framing) {
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, framing).chunk("part");
			this.go.await();
			connection.close();
		});
		try (RawConnection client = send("/a")) {
			RawMessage head = client.readHead();
			this.go.countDown();
			assertThat(client.readBody(head, false).complete).isFalse();
		}
		this.upstream.answers(200, "whole");
		assertThat(this.gateway.get("/a").text()).isEqualTo("whole");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void oversizedBodyStreamsThroughUnstored(boolean chunked) {
		String body = IntStream.range(0, 300_000).mapToObj(Integer::toString).collect(Collectors.joining());
		this.upstream.script((connection, request) -> {
			if (chunked) {
				connection.reply(200, null, "Transfer-Encoding: chunked").chunk(body).chunk("");
			}
			else {
				connection.reply(200, body);
			}
		});
		assertThat(this.gateway.get("/a").text().equals(body)).isTrue();
		assertThat(this.gateway.get("/a").text().equals(body)).isTrue();
		assertThat(this.upstream.seen()).hasSize(2);
	}

	@ParameterizedTest
	@ValueSource(strings = { "no-store", "max-age=60" })
	void endlessBodyIsDroppedWhenItsClientLeaves(String control) {
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked", "Cache-Control: " + control)
				.chunk("x".repeat(200_000));
			connection.awaitClose();
		});
		try (RawConnection client = send("/a")) {
			assertThat(client.readHead().status()).isEqualTo(200);
		}
		// Sooner than the upstream would give up by itself.
		await().pollInterval(Duration.ofMillis(5))
			.atMost(Duration.ofSeconds(4))
			.until(() -> this.upstream.openConnections() == 0);
		this.gateway.kit().awaitBackground();
	}

	@Test
	void concurrentMissesShareAFetchThatOutlivesItsClient() {
		answerOnSignal();
		RawConnection leader = send("/a");
		List<RawConnection> waiters = Stream.generate(() -> send("/a")).limit(5).toList();
		leader.reset();
		await().pollInterval(Duration.ofMillis(5)).until(() -> this.ended.get() == 1);
		this.go.countDown();
		assertThat(waiters.stream().map(CacheStreamingTests::read).map((response) -> response.header("cache-status")))
			.containsOnly("stoma; fwd=uri-miss; stored; collapsed");
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@ParameterizedTest
	@ValueSource(strings = { "Cache-Control: private", "Set-Cookie: a=1", "Vary: x-who", "Cache-Control: no-cache" })
	void waiterFetchesForItselfWhatItMayNotShare(String header) {
		answerOnSignal(header, "ETag: \"a\"");
		List<RawConnection> clients = List.of(send("/a", "x-who: ann"), send("/a", "x-who: bob"));
		this.go.countDown();
		assertThat(clients.stream().map(CacheStreamingTests::read).map(RawMessage::text)).containsExactly("ann", "bob");
	}

	@Test
	void waiterGivesUpOnAFetchThatHangs() {
		answerOnSignal();
		try (RawConnection leader = send("/a")) {
			await().pollInterval(Duration.ofMillis(5)).until(() -> this.upstream.seen().size() == 1);
			this.upstream.answers(200, "own");
			assertThat(this.gateway.get("/a").text()).isEqualTo("own");
		}
	}

	@Test
	void waiterIsNotGivenWhatAWriteHasOvertaken() {
		answerOnSignal();
		RawConnection leader = send("/a", "x-who: before");
		this.gateway.request("PUT", "/a", "1");
		RawConnection waiter = send("/a", "x-who: after");
		this.go.countDown();
		assertThat(List.of(read(leader).text(), read(waiter).text())).containsExactly("before", "after");
	}

	private void answerOnSignal(String... headers) {
		this.upstream.script((connection, request) -> {
			if (request.method().equals("GET")) {
				this.go.await();
			}
			connection.reply(200, String.valueOf(request.header("x-who")), headers);
		});
	}

	private RawConnection send(String target, String... headers) {
		int before = this.arrived.get();
		RawConnection client = this.gateway.connect().head("GET", target, headers);
		await().pollInterval(Duration.ofMillis(2)).until(() -> this.arrived.get() > before);
		return client;
	}

	private static RawMessage read(RawConnection client) {
		try (client) {
			return client.response("GET");
		}
	}

}
