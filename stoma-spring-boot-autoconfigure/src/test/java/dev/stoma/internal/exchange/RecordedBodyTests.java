package dev.stoma.internal.exchange;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.testing.LiveApplication;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.ByteBufFlux;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;

import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class RecordedBodyTests {

	private static final String FORM = "Content-Type: application/x-www-form-urlencoded";

	private static final String MULTIPART = "Content-Type: multipart/form-data; boundary=B";

	private static final String JSON = "Content-Type: application/json";

	private static final String FIELDS = "b=1+2&a=%7e&a=%7E&empty&c=";

	private static final RawServer upstream = new RawServer();

	private static LiveApplication app;

	@BeforeAll
	static void start(@TempDir Path folder) {
		app = new LiveApplication(folder, """
				spring.webflux.hiddenmethod.filter.enabled: true
				server.http2.enabled: true
				stoma:
				  edition: 2
				  max-buffered: 12MB
				  upstreams.shop: %s
				  routes:
				    plain: {path: /plain, upstream: shop}
				    retried: {path: /retried, upstream: shop, policies: [{type: retry, retry-methods: [POST]}]}
				    guarded: {path: /guarded, upstream: shop, policies: [{type: request-limit, max-size: 10B}]}
				    breaker: {path: /breaker, upstream: shop, policies: [{type: circuit-breaker, failure-threshold: 1}]}
				    policy: {path: /policy, upstream: shop, policies: [formReader]}
				    local: {path: /local/**, upstream: {local: true, strip-prefix: /local}}
				""".formatted(upstream.url()), List.of(Application.class));
	}

	@AfterAll
	static void stop() {
		app.close();
		upstream.close();
	}

	@AfterEach
	void memoryIsGivenBack() {
		await().until(() -> budget().used() == 0);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/plain", "/retried", "/policy" })
	void formKeepsItsBytes(String path) {
		assertThat(app.request("POST", path, FIELDS, FORM).status()).isEqualTo(200);
		assertThat(upstream.last().text()).isEqualTo(FIELDS);
		assertThat(chunked(path, FIELDS + "2", FORM).status()).isEqualTo(200);
		assertThat(upstream.last().text()).isEqualTo(FIELDS + "2");
	}

	@Test
	void formThatAPolicyReadsFromTheServerExchangeArrives() {
		assertThat(app.request("PUT", "/policy", FIELDS, FORM).status()).isEqualTo(200);
		assertThat(upstream.last().text()).isEqualTo(FIELDS);
	}

	@Test
	void hiddenMethodIsHonoured() {
		app.request("POST", "/plain", "_method=DELETE&id=7", FORM);
		assertThat(upstream.last().method()).isEqualTo("DELETE");
		assertThat(upstream.last().text()).isEqualTo("_method=DELETE&id=7");
	}

	@Test
	void formArrivesOverHttp2() {
		String answer = HttpClient.create()
			.protocol(HttpProtocol.H2C)
			.headers((headers) -> headers.set("content-type", "application/x-www-form-urlencoded"))
			.post()
			.uri("http://127.0.0.1:" + app.port() + "/plain")
			.send(ByteBufFlux.fromString(Flux.just("a=1", "&b=2")))
			.responseContent()
			.aggregate()
			.asString()
			.block();
		assertThat(answer).isEqualTo("ok");
		assertThat(upstream.last().text()).isEqualTo("a=1&b=2");
	}

	@Test
	void pipelinedRequestsKeepTheirOwnBodies() {
		try (RawConnection connection = app.connect()) {
			connection.head("POST", "/plain", FORM, "Content-Length: 3").send("a=1");
			connection.head("POST", "/plain", JSON, "Content-Length: 2").send("{}");
			connection.head("POST", "/plain", FORM, "Content-Length: 3").send("a=3");
			IntStream.range(0, 3).forEach((i) -> assertThat(connection.response("POST").status()).isEqualTo(200));
		}
		assertThat(upstream.seen()).map(RawMessage::text).endsWith("a=1", "{}", "a=3");
	}

	@Test
	void guardsJudgeTheKeptForm() {
		assertThat(chunked("/guarded", FIELDS, FORM).status()).isEqualTo(413);
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 3_000_000 })
	void multipartArrivesWithWhatFollowsItsLastBoundary(int size) {
		String body = multipart(size) + "epilogue".repeat(20_000);
		assertThat(app.request("POST", "/plain", body, MULTIPART, "x-read: parts").status()).isEqualTo(200);
		assertThat(upstream.last().text().equals(body)).isTrue();
		assertThat(chunked("/plain", body, MULTIPART, "x-read: parts").status()).isEqualTo(200);
		assertThat(upstream.last().text().equals(body)).isTrue();
	}

	@Test
	void largeMultipartIsRefusedOnlyIfItWasReadAndHasARoute() {
		String body = multipart(11 << 20);
		RawMessage refused = chunked("/plain", body, MULTIPART, "x-read: parts");
		assertThat(refused.status()).isEqualTo(413);
		assertThat(refused.text()).contains("body_too_large", "web filter", "10 MB");
		assertThat(app.request("POST", "/parts", body, MULTIPART, "x-read: parts").text()).isEqualTo("[file]");
		assertThat(app.request("POST", "/plain", body, MULTIPART).status()).isEqualTo(200);
		assertThat(upstream.last().body).hasSize(body.length());
	}

	@Test
	void formIsRefusedWhenThereIsNoRoomToKeepIt() {
		BufferBudget.Account others = budget().open();
		others.charge(others.capacity());
		try {
			assertThat(app.request("POST", "/plain", FIELDS, FORM).text()).contains("buffer_full");
			assertThat(app.request("POST", "/form", FIELDS, FORM).text()).isEqualTo("1 2");
		}
		finally {
			others.close();
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "/plain", "/retried", "/breaker" })
	void otherBodyThatWasReadFailsAndNeverArrivesEmpty(String path) {
		int before = upstream.seen().size();
		for (RawMessage response : List.of(app.request("POST", path, "{}", JSON, "x-read: body"),
				chunked(path, "{}", JSON, "x-read: body"))) {
			assertThat(response.status()).isEqualTo(500);
			assertThat(response.text()).contains("body_consumed");
		}
		assertThat(upstream.seen().stream().skip(before)).noneMatch((request) -> request.complete);
		assertThat(app.request("POST", path, "{}", JSON).status()).isEqualTo(200);
	}

	@Test
	void bodyThatAFilterPutsBackArrives() {
		assertThat(chunked("/plain", "[1, 2]", JSON, "x-read: and-restore").status()).isEqualTo(200);
		assertThat(upstream.last().text()).isEqualTo("[1, 2]");
	}

	@Test
	void formThatBreaksOffIsDropped() {
		try (RawConnection connection = app.connect()) {
			connection.head("POST", "/plain", FORM, "Content-Length: 100").send("broken=1");
			await().until(() -> budget().used() > 0);
		}
		await().until(() -> budget().used() == 0);
		assertThat(upstream.seen()).map(RawMessage::text).doesNotContain("broken=1");
	}

	@Test
	void controllersGetTheFormWithAndWithoutARoute() {
		assertThat(app.request("POST", "/form", FIELDS, FORM).text()).isEqualTo("1 2");
		assertThat(app.request("POST", "/local/form", FIELDS, FORM).text()).isEqualTo("1 2");
		assertThat(app.request("POST", "/attributes", FIELDS, FORM).text()).isEqualTo("true");
	}

	private static BufferBudget budget() {
		return app.context().getBean(GatewayEngine.class).services().budget();
	}

	private static String multipart(int size) {
		return "--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\"\r\n\r\n" + "x".repeat(size)
				+ "\r\n--B--\r\n";
	}

	private static RawMessage chunked(String path, String body, String... headers) {
		try (RawConnection connection = app.connect()) {
			connection.head("POST", path, StringUtils.addStringToArray(headers, "Transfer-Encoding: chunked"));
			return connection.chunk(body.substring(0, 1)).chunk(body.substring(1)).chunk("").response("POST");
		}
	}

	@RestController
	static class Application {

		@Bean
		@Order(-50)
		WebFilter reader() {
			return (exchange, chain) -> switch (String.valueOf(exchange.getRequest().getHeaders().getFirst("x-read"))) {
				case "parts" -> exchange.getMultipartData().then(Mono.defer(() -> chain.filter(exchange)));
				case "body" ->
					DataBuffers.toBytes(exchange.getRequest().getBody()).then(Mono.defer(() -> chain.filter(exchange)));
				case "and-restore" -> DataBuffers.toBytes(exchange.getRequest().getBody())
					.collectList()
					.flatMap((pieces) -> chain
						.filter(exchange.mutate().request(new ServerHttpRequestDecorator(exchange.getRequest()) {
							@Override
							public Flux<DataBuffer> getBody() {
								return DataBuffers.onHeap(Flux.fromIterable(pieces));
							}
						}).build()));
				default -> chain.filter(exchange);
			};
		}

		@Bean
		Policy formReader() {
			return (exchange, chain) -> exchange.serverExchange().getFormData().then(chain.next(exchange));
		}

		@PostMapping("/form")
		Mono<String> form(ServerWebExchange exchange) {
			return exchange.getFormData().map((form) -> form.getFirst("b"));
		}

		@PostMapping("/parts")
		Mono<String> parts(ServerWebExchange exchange) {
			return exchange.getMultipartData().map((parts) -> parts.keySet().toString());
		}

		@PostMapping("/attributes")
		String attributes(ServerWebExchange exchange) {
			return String.valueOf(exchange.getRequest().getAttributes().equals(exchange.getAttributes()));
		}

	}

}
