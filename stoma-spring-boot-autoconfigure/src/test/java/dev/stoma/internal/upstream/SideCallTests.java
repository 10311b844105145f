package dev.stoma.internal.upstream;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.test.TestTokens;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.TlsServer;
import dev.stoma.testing.TunnelProxy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.BodyInserters;
import org.springframework.web.reactive.function.client.WebClient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.awaitility.Awaitility.await;

class SideCallTests extends UpstreamFixture {

	private static final String BEARER = "Authorization: " + TestTokens.rsa().subject("ann").bearer();

	private static final String CALLOUT = "routes.all: {path: /**, upstream: {url: '$UP', proxy: none}, policies: [{type: http-callout, url: '%s/check?key=hunter2'}]}\n";

	private WebClient client() {
		AtomicReference<WebClient> client = new AtomicReference<>();
		start(new Policy() {

			@Override
			public Policy assemble(PolicyContext context) {
				client.set(context.webClient());
				return this;
			}

			@Override
			public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
				return chain.next(exchange);
			}

		});
		return client.get();
	}

	@ParameterizedTest
	@ValueSource(strings = { "side-calls", "upstream-defaults" })
	void aProviderBehindAProxyAndAPrivateCaIsReached(String section) throws IOException {
		try (TlsServer provider = new TlsServer(); TunnelProxy proxy = new TunnelProxy()) {
			provider.body = "{\"active\": true, \"sub\": \"ann\"}";
			this.beans.put("bundles", provider.bundles);
			configure(
					"""
							%s: {ssl-bundle: ca, proxy: {url: '%s', except: [127.0.0.1]}}
							routes.all: {path: /**, upstream: '$UP', policies: [{type: oauth2, introspection-url: '%s/introspect'}]}
							""",
					section, proxy.url(), provider.url("orders"));
			assertThat(get("Authorization: Bearer abc").text()).isEqualTo("ok");
			assertThat(provider.seen).containsExactly("orders orders:" + provider.port() + " /introspect");
			assertThat(proxy.requests).hasSize(1);
		}
	}

	@Test
	void aReloadChangesTheOptionsOfAPolicyThatItKeepsUnlessItFails() {
		try (RawServer proxy = new RawServer()) {
			configure(CALLOUT, this.upstream.url());
			String proxied = CALLOUT + "side-calls.proxy: %s\n";
			assertThatRuntimeException().isThrownBy(() -> this.gateway.kit()
				.reload(document(proxied + "base-path: x", this.upstream.url(), proxy.url())));
			get();
			assertThat(proxy.seen()).isEmpty();
			this.gateway.kit().reload(document(proxied, this.upstream.url(), proxy.url()));
			get();
			assertThat(proxy.last().target()).isEqualTo(this.upstream.url() + "/check?key=hunter2");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
			type: jwt-auth, issuer-uri: 'URL/realm' | discovery at URL failed
			type: jwt-auth, jwks-url: 'URL/keys?key=hunter2' | key set: the download at URL failed
			type: oauth2, introspection-url: 'URL/hunter2' | introspection at URL failed
			type: http-callout, url: 'URL/hunter2' | callout to URL failed
			type: health, upstream-probes: ['URL/hunter2'] | probe of URL failed
			""")
	void aFailureNamesTheStepTheHostAndTheCause(String policy, String text) {
		String url = RawServer.deadUrl();
		configure("routes.all: {path: /**, " + (policy.contains("health") ? "" : "upstream: '$UP', ")
				+ "policies: [{%s}]}", policy.replace("URL", url));
		get(BEARER);
		assertLogged(text.replace("URL", url) + ": connecting: Connection refused");
		assertThat(this.log.toString()).doesNotContain("hunter2");
	}

	@Test
	void theDownloadAfterDiscoveryNamesItsOwnHost() {
		try (TlsServer keys = new TlsServer()) {
			this.upstream.answers(200, "{\"issuer\": \"%s\", \"jwks_uri\": \"%s/keys\"}".formatted(this.upstream.url(),
					keys.url("localhost")));
			configure("routes.all: {path: /**, upstream: '$UP', policies: [{type: jwt-auth, issuer-uri: '$UP'}]}");
			assertRefused(get(BEARER), 502, "jwks_error");
			assertLogged("the download at " + keys.url("localhost") + " failed: the TLS handshake",
					"certification path");
		}
	}

	@Test
	void plainHttpOnATlsPortIsSaidPlainly() throws IOException {
		try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			configure(CALLOUT, "https://localhost:" + listener.getLocalPort());
			try (RawConnection client = this.gateway.connect().head("GET", "/x"); Socket server = listener.accept()) {
				server.getOutputStream().write("HTTP/1.1 400 Bad Request\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
				assertRefused(client.response("GET"), 502, "callout_failed");
			}
			assertLogged("does not speak TLS");
		}
	}

	@Test
	void itIsAnOrdinaryWebClient() {
		WebClient client = client();
		this.upstream.answers(201, "{\"id\": 7}", JSON, "Set-Cookie: a=1; HttpOnly", "Set-Cookie: not a cookie");
		assertThat(client.post()
			.uri(this.upstream.url() + "/a?q={q}", "x y")
			.cookie("s", "1")
			.bodyValue(Map.of("n", 1))
			.exchangeToMono((response) -> response.bodyToMono(Map.class)
				.map((body) -> body + " " + response.cookies().getFirst("a")))
			.block()).isEqualTo("{id=7} a=1; HttpOnly");
		RawMessage sent = this.upstream.last();
		assertThat(List.of(sent.target(), sent.text(), sent.header("cookie"), sent.header("content-length"),
				sent.header("user-agent")))
			.containsExactly("/a?q=x%20y", "{\"n\":1}", "s=1", "7", "Stoma");

		client.post().uri(this.upstream.url()).retrieve().toBodilessEntity().block();
		assertThat(this.upstream.last().header("content-length")).isEqualTo("0");
		client.put()
			.uri(this.upstream.url())
			.body(Flux.just("a", "b"), String.class)
			.retrieve()
			.toBodilessEntity()
			.block();
		assertThat(this.upstream.last().text()).isEqualTo("ab");
		client.post()
			.uri(this.upstream.url())
			.body(BodyInserters.fromMultipartData("field", "value"))
			.retrieve()
			.toBodilessEntity()
			.block();
		assertThat(this.upstream.last().text()).contains("name=\"field\"", "value").endsWith("--\r\n");

		this.upstream.answers(200, "b".repeat(600_000));
		assertThat(client.mutate()
			.codecs((codecs) -> codecs.defaultCodecs().maxInMemorySize(1 << 20))
			.build()
			.get()
			.uri(this.upstream.url())
			.retrieve()
			.bodyToMono(String.class)
			.block()).hasSize(600_000);
	}

	@Test
	void aBodyThatFailsOrBreaksOffIsAnError() {
		WebClient client = client();
		assertThatRuntimeException()
			.isThrownBy(() -> client.post()
				.uri(this.upstream.url())
				.header("Content-Length", "1")
				.body(Flux.just("a", "b"), String.class)
				.retrieve()
				.toBodilessEntity()
				.block())
			.withMessageContaining("Content-Length");
		assertThat(this.upstream.seen()).noneMatch((request) -> request.complete);
		this.upstream.script((connection,
				request) -> connection.reply(200, null, "Transfer-Encoding: chunked").chunk("part").close());
		assertThatRuntimeException()
			.isThrownBy(() -> client.get().uri(this.upstream.url()).retrieve().bodyToMono(String.class).block());
		assertThatRuntimeException()
			.isThrownBy(() -> client.get().uri("/relative").retrieve().toBodilessEntity().block())
			.withMessageContaining("http://");
	}

	@Test
	void aCallThatIsGivenUpOrSignedInLeavesNoConnection() {
		WebClient client = client();
		client.get()
			.uri(this.upstream.url())
			.header("Authorization", "Negotiate abc")
			.retrieve()
			.toBodilessEntity()
			.block();
		await().until(() -> this.upstream.openConnections() == 0);
		this.upstream.script((connection,
				request) -> connection.reply(200, null, "Transfer-Encoding: chunked").chunk("part").awaitClose());
		CountDownLatch answered = new CountDownLatch(1);
		Disposable call = client.get()
			.uri(this.upstream.url())
			.exchangeToMono((response) -> Mono.fromRunnable(answered::countDown).then(Mono.never()))
			.subscribe();
		await().until(() -> answered.getCount() == 0);
		call.dispose();
		await().untilAsserted(() -> assertThat(this.upstream.openConnections()).isZero());
	}

	@Test
	void faults() {
		assertThatRuntimeException()
			.isThrownBy(() -> configure("side-calls:\n  ssl-bundle: none\n  max-connections: 0\n  proxy: ftp://x"))
			.withMessageContainingAll("3 faults", "side-calls.ssl-bundle", "line 4", "side-calls.max-connections",
					"side-calls.proxy");
	}

}
