package dev.stoma.internal.upstream;

import java.util.List;
import java.util.stream.Stream;

import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.netty.http.client.HttpClient;
import reactor.netty.resources.ConnectionProvider;

import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.awaitility.Awaitility.await;

class ApplicationWebClientTests extends UpstreamFixture {

	private final ConnectionProvider connections = ConnectionProvider.create("application", 4);

	private final WebClient.Builder reactor = WebClient.builder()
		.clientConnector(new ReactorClientHttpConnector(warm(HttpClient.create(this.connections))));

	private static HttpClient warm(HttpClient client) {
		client.warmup().block();
		return client;
	}

	@BeforeEach
	void client() {
		this.beans.put("client", this.reactor.build());
	}

	@AfterEach
	void dispose() {
		this.connections.dispose();
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void bodiesPassBothWaysOnEitherConnector(boolean jdk) {
		if (jdk) {
			this.beans.put("client",
					WebClient.builder()
						.clientConnector(new JdkClientHttpConnector(java.net.http.HttpClient.newBuilder()
							.version(java.net.http.HttpClient.Version.HTTP_1_1)
							.build()))
						.build());
		}
		this.upstream.script((connection, request) -> connection.reply(404, request.text(), "Set-Cookie: a=1",
				"Set-Cookie: b=2", "Keep-Alive: timeout=5"));
		routeTo("url: '$UP', web-client: client");
		for (int size : new int[] { 0, 5, 2_000_000 }) {
			RawMessage response = this.gateway.request("POST", "/a%2Fb?q=a+b", "b".repeat(size));
			assertThat(List.of(response.status(), response.body.length, response.header("content-length")))
				.containsExactly(404, size, "" + size);
			assertThat(response.all("set-cookie")).containsExactly("a=1", "b=2");
			assertThat(response.names()).doesNotContain("keep-alive");
			assertThat(this.upstream.last().target()).isEqualTo("/a%2Fb?q=a+b");
		}
		assertThat(get().status()).isEqualTo(404);
	}

	@Test
	void itsDefaultsAndFiltersApplyAfterTheUpstreamsAndReplaceTheClientsValues() {
		this.beans.put("outer", (ExchangeFilterFunction) (request, next) -> next
			.exchange(ClientRequest.from(request).header("X-Order", "upstream").build()));
		this.beans.put("client",
				this.reactor.defaultHeader("X-Key", "ours")
					.defaultHeader("Accept", "application/json")
					.defaultCookie("c", "1")
					.filter((request, next) -> next.exchange(ClientRequest.from(request)
						.header("X-Order", "client")
						.httpRequest((sent) -> sent.<reactor.netty.http.client.HttpClientRequest>getNativeRequest()
							.header("X-Native", "1"))
						.build()))
					.build());
		routeTo("url: '$UP', web-client: client, filters: [outer], host: shop.test");
		get("X-Key: theirs", "x_key: theirs", "Accept: text/html", "Cookie: d=2");
		assertThat(Stream.of("x-key", "x_key", "accept", "x-order", "cookie", "host", "x-native")
			.map((name) -> String.join(",", this.upstream.last().all(name))))
			.containsExactly("ours", "", "text/html", "upstream,client", "d=2; c=1", "shop.test", "1");
	}

	@Test
	void aConnectorThatInflatesAsksForNoCompressionOfItsOwnOrOfARange() {
		this.beans.put("client",
				WebClient.builder()
					.clientConnector(
							new ReactorClientHttpConnector(warm(HttpClient.create(this.connections).compress(true))))
					.build());
		routeTo("url: '$UP', web-client: client");
		get();
		assertThat(this.upstream.last().all("accept-encoding")).containsExactly("identity");
		get("Accept-Encoding: gzip", "Range: bytes=0-9");
		assertThat(this.upstream.last().all("accept-encoding")).containsExactly("identity");
	}

	@Test
	void aPoolOnTheJdksConnectorTakesABodyToTheNextAddress() {
		this.beans.put("client", WebClient.builder()
			.clientConnector(new JdkClientHttpConnector(
					java.net.http.HttpClient.newBuilder().version(java.net.http.HttpClient.Version.HTTP_1_1).build()))
			.build());
		routeTo("urls: ['%s', '$UP'], web-client: client", RawServer.deadUrl());
		assertThat(List.of(post("one").status(), post("two").status())).containsOnly(200);
		assertThat(this.upstream.seen()).extracting(RawMessage::text).containsExactly("one", "two");
	}

	@Test
	void whatItCannotCarrySafelyIsRefused() {
		routeTo("url: '$UP', web-client: client");
		assertRefused(get("Authorization: NTLM abc"), 501, "not_implemented");
		assertRefused(get("Connection: Upgrade", "Upgrade: websocket"), 501, "not_implemented");
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void failuresAreTheUpstreams() {
		routeTo("urls: ['%s', '$UP'], web-client: client, response-timeout: 1s", RawServer.deadUrl());
		assertThat(post("once").text()).isEqualTo("ok");
		assertLogged("Connection refused");

		this.upstream.script((connection,
				request) -> connection.reply(200, null, "Transfer-Encoding: chunked").chunk("part").close());
		assertThat(get().complete).isFalse();
		this.upstream.script((connection, request) -> connection.send("rubbish\r\n\r\n").close());
		assertRefused(get(), 502, "upstream_error");
		this.upstream.script((connection, request) -> connection.awaitClose());
		assertRefused(get(), 504, "gateway_timeout");
		await().until(() -> this.upstream.openConnections() == 0);
	}

	@Test
	void aStalledUploadIsTheClientsFault() {
		routeTo("url: '$UP', web-client: client, response-timeout: 500ms");
		try (RawConnection client = this.gateway.connect()
			.head("POST", "/x", "Transfer-Encoding: chunked")
			.chunk("part")) {
			assertRefused(client.response("POST"), 408, "request_timeout");
		}
		assertThat(this.upstream.seen()).noneMatch((request) -> request.complete);
	}

	@Test
	void aGuardOnTheUploadStillRefuses() {
		configure(
				"routes.all: {path: /**, upstream: {url: '$UP', web-client: client}, policies: [{type: request-limit, max-size: 10B}]}");
		try (RawConnection client = this.gateway.connect()
			.head("POST", "/x", "Transfer-Encoding: chunked")
			.chunk("b".repeat(20))
			.send("0\r\n\r\n")) {
			assertRefused(client.response("POST"), 413, "request_too_large");
		}
		assertThat(this.upstream.seen()).noneMatch((request) -> request.complete);
	}

	@Test
	void aResponseThatIsDroppedFreesItsConnection() {
		this.upstream.answers(503, "b".repeat(1_000_000));
		configure(
				"routes.all: {path: /**, upstream: {url: '$UP', web-client: client}, policies: [{type: fallback, upstream: {url: '%s'}}]}",
				RawServer.deadUrl());
		for (int i = 0; i < 6; i++) {
			get();
		}
		assertThat(this.upstream.seen()).hasSize(6);
	}

	@Test
	void healthChecksUseIt() {
		this.beans.put("client", this.reactor.defaultHeader("X-Key", "ours").build());
		routeTo("urls: ['%s', '$UP'], web-client: client, host: shop.test, health-check: {path: /up, unhealthy-after: 1}",
				RawServer.deadUrl());
		await().untilAsserted(() -> assertLogged("failing its health check"));
		await().untilAsserted(() -> assertThat(Stream.of("x-key", "host").map(this.upstream.last()::header))
			.containsExactly("ours", "shop.test"));
	}

	@Test
	void connectionOptionsBesideItAreDoubtful() {
		assertThatRuntimeException().isThrownBy(
				() -> routeTo("url: '$UP', web-client: client, max-connections: 5, proxy: system, connect-timeout: 1s"))
			.withMessageContainingAll("3 faults", "Set it on that client");
	}

}
