package dev.stoma.internal.web;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.core.publisher.Sinks;
import reactor.netty.http.server.HttpServer;

import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * A peer that stops reading is given up, however its message is being written.
 */
class SendTimeoutTests {

	private static final String SMALL = "x".repeat(60_000);

	private final Queue<SignalType> endings = new ConcurrentLinkedQueue<>();

	private final Sinks.Many<byte[]> events = Sinks.many().unicast().onBackpressureBuffer();

	private final AtomicBoolean closed = new AtomicBoolean();

	private final AtomicInteger fetched = new AtomicInteger();

	private final CountDownLatch over = new CountDownLatch(1);

	private final RawServer deaf = new RawServer().scriptOnHead((connection, request) -> this.over.await());

	private final LiveGateway gateway = new LiveGateway(TestGateway.builder()
		.yaml("stoma.send-timeout: 300ms")
		.policies(Policy.onRequest((exchange) -> exchange.onEnd((completion) -> this.endings.add(completion.signal()))))
		.routes(Route.path("/small").handle((exchange) -> Mono.just(GatewayResponse.text(SMALL))),
				Route.path("/endless").handle((exchange) -> streaming(endless())),
				Route.path("/large")
					.handle((exchange) -> streaming(
							Mono.just(new byte[1 << 20]).repeat().doOnNext((piece) -> this.fetched.incrementAndGet()))),
				Route.path("/events").handle((exchange) -> streaming(this.events.asFlux())),
				Route.path("/upload")
					.policy(Policy.onRequest((exchange) -> exchange.request().body().setStream(endless())))
					.to(Upstream.url(this.deaf.url()).responseTimeout(Duration.ofMillis(300))))
		.build(), this::noticingClosure, (webFlux) -> webFlux.filter(decoratingOnRequest()));

	private static Flux<byte[]> endless() {
		return Mono.just(new byte[8192]).repeat();
	}

	private static Mono<GatewayResponse> streaming(Flux<byte[]> body) {
		GatewayResponse response = GatewayResponse.of(200);
		response.body().setStream(body);
		return Mono.just(response);
	}

	private HttpServer noticingClosure(HttpServer server) {
		return server.doOnChannelInit(
				(observer, channel, address) -> channel.closeFuture().addListener((done) -> this.closed.set(true)));
	}

	private static WebFilter decoratingOnRequest() {
		return (exchange,
				chain) -> chain.filter("decorated".equals(exchange.getRequest().getURI().getQuery())
						? exchange.mutate().response(new ServerHttpResponseDecorator(exchange.getResponse())).build()
						: exchange);
	}

	@AfterEach
	void stop() {
		this.over.countDown();
		this.gateway.close();
		this.deaf.close();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/endless", "/endless?decorated" })
	void aStreamThatIsNotReadIsCancelled(String target) {
		try (RawConnection client = this.gateway.connect()) {
			RawMessage head = client.head("GET", target).readHead();
			await().until(() -> this.endings.contains(SignalType.CANCEL));
			assertThat(client.readBody(head, false).complete).isFalse();
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/small", "/small?decorated" })
	void smallResponsesThatAreNotReadCloseTheConnection(String target) {
		try (RawConnection client = this.gateway.connect()) {
			client.send(("GET " + target + " HTTP/1.1\r\nHost: h\r\n\r\n").repeat(1000));
			await().untilTrue(this.closed);
			assertThat(this.endings).hasSizeLessThan(1000);
		}
	}

	@Test
	void aDecoratedStreamIsNotFetchedFarAhead() {
		try (RawConnection client = this.gateway.connect()) {
			client.head("GET", "/large?decorated");
			await().until(() -> this.endings.contains(SignalType.CANCEL));
			// Megabytes, most of them in the kernel's buffers.
			assertThat(this.fetched).hasValueLessThan(64);
		}
	}

	@Test
	void aStreamWithNothingToSendIsLeftOpen() {
		try (RawConnection quiet = this.gateway.connect(); RawConnection stalled = this.gateway.connect()) {
			quiet.head("GET", "/events").readHead();
			// The time that this one takes to be given up is the wait.
			stalled.head("GET", "/endless");
			await().until(() -> this.endings.contains(SignalType.CANCEL));
			this.events.tryEmitNext("late".getBytes(StandardCharsets.UTF_8)).orThrow();
			assertThat(quiet.readChunk()).isEqualTo("late");
		}
	}

	@Test
	void anUpstreamThatStopsReadingIs504() {
		assertThat(this.gateway.request("POST", "/upload", "").status()).isEqualTo(504);
	}

	@Test
	void anUpstreamThatAnswersAndStopsReadingIsAborted() {
		this.deaf.scriptOnHead((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked");
			this.over.await();
		});
		RawMessage response = this.gateway.request("POST", "/upload", "");
		assertThat(response.complete && response.status() == 200).isFalse();
	}

}
