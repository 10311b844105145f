package dev.stoma;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.netty.buffer.PooledByteBufAllocator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.util.context.Context;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.core.io.buffer.NettyDataBufferFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseCookie;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.cors.reactive.CorsWebFilter;
import org.springframework.web.filter.reactive.HiddenHttpMethodFilter;
import org.springframework.web.server.MethodNotAllowedException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class WebFilterPolicyTests {

	private final RawServer server = new RawServer();

	private final BlockingQueue<Object> seen = new LinkedBlockingQueue<>();

	private LiveGateway gateway;

	private void start(WebFilter filter, Policy... others) {
		this.gateway = LiveGateway.of(TestGateway.builder()
			.policies(others)
			.routes(Route.path("/**").policy(Policy.of(filter)).to(this.server.url())));
	}

	@AfterEach
	void stop() {
		this.gateway.close();
		this.server.close();
	}

	private Object next() throws InterruptedException {
		return this.seen.poll(10, TimeUnit.SECONDS);
	}

	/** Doubles each piece, into pooled buffers so that a leak would show. */
	private static Flux<DataBuffer> doubled(Publisher<? extends DataBuffer> body) {
		return Flux.from(body).map((piece) -> {
			String text = piece.toString(StandardCharsets.UTF_8);
			DataBufferUtils.release(piece);
			return new NettyDataBufferFactory(PooledByteBufAllocator.DEFAULT).allocateBuffer(16)
				.write(text + text, StandardCharsets.UTF_8);
		});
	}

	private static ServerWebExchange doublingResponse(ServerWebExchange exchange) {
		return exchange.mutate().response(new ServerHttpResponseDecorator(exchange.getResponse()) {

			@Override
			public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
				return super.writeWith(doubled(body));
			}

		}).build();
	}

	@Test
	void seesOuterEditsAndPassesItsOwnOn() {
		start((exchange, chain) -> {
			ServerHttpRequest request = exchange.getRequest();
			return chain.filter(exchange.mutate()
				.request((edit) -> edit.method(HttpMethod.PUT)
					.path("/v2" + request.getPath())
					.header("x-saw",
							request.getQueryParams().getFirst("q") + request.getCookies().getFirst("c").getValue()))
				.build());
		}, Policy.onRequest((exchange) -> exchange.request().path("/a%2Fb").query("q", "1").header("cookie", "c=2")));
		this.gateway.request("POST", "/x", "data", "X-Twice: 1", "X-Twice: 2");
		RawMessage sent = this.server.last();
		assertThat(sent.start).isEqualTo("PUT /v2/a%2Fb?q=1 HTTP/1.1");
		assertThat(sent.header("x-saw")).isEqualTo("12");
		assertThat(sent.all("x-twice")).containsExactly("1", "2");
		assertThat(sent.header("content-length") + sent.text()).isEqualTo("4data");
	}

	@Test
	void aDecoratedRequestBodyGetsItsTrueLength() {
		start((exchange, chain) -> chain
			.filter(exchange.mutate().request(new ServerHttpRequestDecorator(exchange.getRequest()) {

				@Override
				public Flux<DataBuffer> getBody() {
					return doubled(super.getBody());
				}

			}).build()));
		this.gateway.request("POST", "/x", "a");
		assertThat(this.server.last().header("content-length") + this.server.last().text()).isEqualTo("2aa");
		this.gateway.get("/x");
		assertThat(this.server.last().names()).doesNotContain("content-length", "transfer-encoding");
		this.gateway.request("POST", "/x", "a".repeat(300_000));
		assertThat(this.server.last().body).hasSize(600_000);
	}

	@Test
	void aFormThatItReadsStillArrives() {
		start(new HiddenHttpMethodFilter());
		this.gateway.request("POST", "/x", "_method=delete&a=1", "Content-Type: application/x-www-form-urlencoded");
		assertThat(this.server.last().method() + " " + this.server.last().text())
			.isEqualTo("DELETE _method=delete&a=1");
	}

	@Test
	void setsHeadersBeforeTheChainAndBeforeCommit() {
		start((exchange, chain) -> {
			ServerHttpResponse response = exchange.getResponse();
			response.getHeaders().set("x-early", "filter");
			response.getHeaders().set("x-both", "filter");
			response.addCookie(ResponseCookie.from("f", "1").build());
			response.beforeCommit(() -> Mono.fromRunnable(() -> {
				response.getHeaders().set("x-was", String.valueOf(response.getStatusCode().value()));
				response.setStatusCode(HttpStatus.ACCEPTED);
			}));
			return chain.filter(exchange);
		});
		this.server.answers(201, "made", "x-both: upstream", "Set-Cookie: u=1");
		RawMessage response = this.gateway.get("/x");
		assertThat(response.status() + response.text()).isEqualTo("202made");
		assertThat(Stream.of("x-early", "x-both", "x-was", "set-cookie").flatMap((name) -> response.all(name).stream()))
			.containsExactly("filter", "upstream", "201", "u=1", "f=1");
	}

	@Test
	void contextAndAttributesReachInnerPolicies() throws Exception {
		Policy inner = (exchange, chain) -> Mono.deferContextual((context) -> {
			this.seen.add(context.get("tenant") + " " + exchange.serverExchange().getAttribute("plan"));
			return chain.next(exchange);
		});
		start((exchange, chain) -> {
			exchange.getAttributes().put("plan", "gold");
			return chain.filter(exchange).contextWrite(Context.of("tenant", "ann"));
		}, inner.name("inner").priority(200));
		this.gateway.get("/x");
		assertThat(next()).isEqualTo("ann gold");
	}

	@Test
	void answersByItself() throws Exception {
		start((exchange, chain) -> {
			exchange.getResponse().setStatusCode(HttpStatus.UNAUTHORIZED);
			return switch (exchange.getRequest().getPath().value()) {
				case "/body" -> exchange.getResponse()
					.writeWith(doubled(Mono.just(DefaultDataBufferFactory.sharedInstance.wrap(new byte[] { 'a' })))
						.next());
				case "/status" -> Mono.error(new MethodNotAllowedException(HttpMethod.GET, List.of(HttpMethod.PUT)));
				case "/fault" -> throw new IllegalStateException("hunter2");
				default -> Mono.empty();
			};
		}, Policy.onResponse((exchange, response) -> this.seen.add(response.origin())));
		assertThat(this.gateway.get("/x").status()).isEqualTo(401);
		assertThat(next()).isEqualTo(GatewayResponse.Origin.GATEWAY);
		assertThat(this.gateway.get("/body").text()).isEqualTo("aa");
		assertThat(this.gateway.get("/status").header("allow")).isEqualTo("PUT");
		assertThat(this.gateway.get("/fault").text()).contains("internal_error").doesNotContain("hunter2");
		assertThat(this.server.seen()).isEmpty();
	}

	@Test
	void springsCorsFilterWorks() {
		start(new CorsWebFilter((exchange) -> new CorsConfiguration().applyPermitDefaultValues()));
		assertThat(this.gateway.get("/x", "Origin: https://shop.example").header("access-control-allow-origin"))
			.isEqualTo("*");
		assertThat(this.gateway
			.request("OPTIONS", "/x", null, "Origin: https://shop.example", "Access-Control-Request-Method: PUT")
			.status()).isEqualTo(403);
	}

	@Test
	void aDecoratedResponseGetsItsTrueLengthAndKeepsItsOrigin() throws Exception {
		start((exchange, chain) -> chain.filter(doublingResponse(exchange)),
				Policy.onResponse((exchange, response) -> this.seen.add(response.origin())));
		this.server.answers(200, "a");
		RawMessage response = this.gateway.get("/x");
		assertThat(response.header("content-length") + response.text()).isEqualTo("2aa");
		assertThat(next()).isEqualTo(GatewayResponse.Origin.UPSTREAM);
		this.server.answers(200, null, "Content-Length: 7");
		assertThat(this.gateway.request("HEAD", "/x", null).header("content-length")).isEqualTo("7");
		next();
		this.server.close();
		assertThat(this.gateway.get("/x").status()).isEqualTo(502);
		assertThat(next()).isEqualTo(GatewayResponse.Origin.UPSTREAM_FAILURE);
	}

	@Test
	void streamsWithTrailersAndEndsWithTheBody() throws Exception {
		start((exchange, chain) -> chain
			.filter(exchange.getRequest().getPath().value().equals("/a") ? exchange : doublingResponse(exchange))
			.doFinally(this.seen::add));
		Semaphore steps = new Semaphore(0);
		this.server.script((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked", "Trailer: x-sum");
			steps.acquire();
			connection.chunk("a");
			steps.acquire();
			connection.send("0\r\nx-sum: 1\r\n\r\n");
		});
		for (String expected : List.of("a", "aa")) {
			try (RawConnection client = this.gateway.connect()) {
				RawMessage head = client.head("GET", "/" + expected).readHead();
				steps.release();
				assertThat(client.readChunk()).isEqualTo(expected);
				assertThat(this.seen).isEmpty();
				steps.release();
				assertThat(client.readBody(head, false).trailers).containsExactly(Map.entry("x-sum", "1"));
				assertThat(next()).isEqualTo(SignalType.ON_COMPLETE);
			}
		}
	}

	@Test
	void aClientThatLeavesCancelsTheFilterAndTheUpstream() throws Exception {
		start((exchange, chain) -> chain.filter(
				exchange.getRequest().getPath().value().equals("/decorated") ? doublingResponse(exchange) : exchange)
			.doFinally(this.seen::add));
		this.server.script((connection, request) -> {
			if (!request.target().equals("/silent")) {
				connection.reply(200, null, "Transfer-Encoding: chunked").chunk("a");
			}
			this.seen.add("arrived");
			connection.awaitClose();
		});
		for (String path : List.of("/silent", "/plain", "/decorated")) {
			try (RawConnection client = this.gateway.connect().head("GET", path)) {
				assertThat(next()).isEqualTo("arrived");
				assertThat(path.equals("/silent") || client.readHead().status() == 200).isTrue();
			}
			assertThat(next()).isEqualTo(SignalType.CANCEL);
			await().until(() -> this.server.openConnections() == 0);
		}
	}

	@Test
	void aResponseThatAnOuterPolicyDropsIsReleased() throws Exception {
		start((exchange, chain) -> chain.filter(doublingResponse(exchange)).doFinally(this.seen::add),
				(exchange, chain) -> chain.next(exchange).thenReturn(GatewayResponse.text("other")));
		this.server.script(
				(connection, request) -> connection.reply(200, null, "Content-Length: 999999").send("a").awaitClose());
		assertThat(this.gateway.get("/x").text()).isEqualTo("other");
		assertThat(next()).isEqualTo(SignalType.CANCEL);
		await().until(() -> this.server.openConnections() == 0);
	}

	@Test
	void aBodyThatBreaksIsAborted() {
		start((exchange, chain) -> chain.filter(doublingResponse(exchange)));
		Semaphore started = new Semaphore(0);
		this.server.script((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked").chunk("a");
			started.acquire();
			connection.close();
		});
		try (RawConnection client = this.gateway.connect()) {
			RawMessage head = client.head("GET", "/x").readHead();
			started.release();
			assertThat(client.readBody(head, false).complete).isFalse();
		}
	}

	@Test
	void anUpgradePassesThrough() {
		start((exchange, chain) -> chain.filter(doublingResponse(exchange)));
		this.server
			.script((connection, request) -> connection.reply(101, null, "Connection: Upgrade", "Upgrade: websocket")
				.send(connection.read(4))
				.awaitClose());
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client
				.head("GET", "/x", "Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Version: 13",
						"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==")
				.readHead()
				.status()).isEqualTo(101);
			assertThat(client.send("ping").read(4)).isEqualTo("ping");
		}
	}

}
