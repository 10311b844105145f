package dev.stoma.internal.proxy;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.List;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import io.netty.handler.ssl.ClientAuth;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.netty.DisposableServer;
import reactor.netty.http.Http2SslContextSpec;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;
import reactor.netty.tcp.SslProvider;

import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.SslStoreBundle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

class TlsTests {

	private static final String PASSWORD = "changeit";

	private static final DefaultSslBundleRegistry BUNDLES = new DefaultSslBundleRegistry();

	private static DisposableServer server;

	@BeforeAll
	static void start(@TempDir Path folder) throws Exception {
		Path file = folder.resolve("keys.p12");
		assertThat(new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
				"-genkeypair", "-keyalg", "EC", "-dname", "CN=test", "-ext", "san=dns:localhost", "-storepass",
				PASSWORD, "-keystore", file.toString())
			.start()
			.waitFor()).isZero();
		KeyStore keys = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
		BUNDLES.registerBundle("mutual",
				SslBundle.of(SslStoreBundle.of(keys, PASSWORD, keys), SslBundleKey.of(PASSWORD)));
		BUNDLES.registerBundle("trust", SslBundle.of(SslStoreBundle.of(null, null, keys)));
		server = secured(HttpServer.create().host("127.0.0.1").port(0),
				ClientAuth.REQUIRE)
			.handle((request, response) -> response
				.header("x-seen", request.protocol() + " " + request.requestHeaders().get("x-forwarded-proto"))
				.send(request.receive().retain()))
			.bindNow();
	}

	private static HttpServer secured(HttpServer plain, ClientAuth clientAuth) {
		SslBundle bundle = BUNDLES.getBundle("mutual");
		SslProvider.GenericSslContextSpec<?> context = Http2SslContextSpec
			.forServer(bundle.getManagers().getKeyManagerFactory())
			.configure((builder) -> builder.trustManager(bundle.getManagers().getTrustManagerFactory())
				.clientAuth(clientAuth));
		return plain.protocol(HttpProtocol.H2, HttpProtocol.HTTP11).secure((spec) -> spec.sslContext(context));
	}

	@AfterAll
	static void stop() {
		server.disposeNow();
	}

	private static TestGateway.Builder to(UpstreamSpec upstream) {
		return TestGateway.builder().bean("bundles", BUNDLES).routes(Route.path("/**").to(upstream));
	}

	private static UpstreamSpec at(String host) {
		return Upstream.url("https://" + host + ":" + server.port());
	}

	@ParameterizedTest
	@EnumSource(names = { "HTTP1", "H2" })
	void aClientCertificateAndAPrivateCa(UpstreamSpec.Protocol protocol) {
		try (LiveGateway gateway = LiveGateway.of(to(at("localhost").sslBundle("mutual").protocol(protocol)))) {
			RawMessage response = gateway.request("POST", "/x", "secret", "Cookie: a=1; b=2");
			assertThat(response.text()).isEqualTo("secret");
			assertThat(response.header("x-seen"))
				.isEqualTo((protocol == UpstreamSpec.Protocol.H2) ? "HTTP/2.0 http" : "HTTP/1.1 http");
			assertThat(response.names()).noneMatch((name) -> name.startsWith("x-http2"));
			assertThat(gateway.request("HEAD", "/x", null).status()).isEqualTo(200);
		}
	}

	@Test
	void aWrongHostNameAnUnknownCaOrNoCertificateIs502() {
		for (UpstreamSpec upstream : List.of(at("127.0.0.1").sslBundle("mutual"), at("localhost"),
				at("localhost").sslBundle("trust"))) {
			try (LiveGateway gateway = LiveGateway.of(to(upstream))) {
				assertThat(gateway.get("/x").text()).contains("upstream_error")
					.doesNotContain("localhost", "127.0.0.1");
			}
		}
	}

	@Test
	void theJdkClientSpeaksHttp2WithAndWithoutTls() throws Exception {
		TestGateway.Builder routes = to(at("localhost").sslBundle("mutual"));
		HttpClient client = HttpClient.newBuilder().sslContext(BUNDLES.getBundle("trust").createSslContext()).build();
		try (LiveGateway tls = new LiveGateway(routes.build(), (plain) -> secured(plain, ClientAuth.NONE),
				(webFlux) -> {
				}); LiveGateway clear = LiveGateway.of(routes)) {
			for (URI uri : List.of(URI.create("https://localhost:" + tls.port() + "/x"),
					URI.create(clear.url() + "/x"))) {
				HttpRequest.Builder request = HttpRequest.newBuilder(uri).timeout(Duration.ofSeconds(10));
				assertThat(client.send(request.build(), HttpResponse.BodyHandlers.ofString()).statusCode())
					.isEqualTo(200);
				String body = "b".repeat(500_000);
				HttpResponse<String> response = client.send(
						request.POST(HttpRequest.BodyPublishers.ofString(body)).build(),
						HttpResponse.BodyHandlers.ofString());
				assertThat(response.version()).isEqualTo(HttpClient.Version.HTTP_2);
				assertThat(response.headers().firstValue("x-seen")).hasValue("HTTP/1.1 " + uri.getScheme());
				assertThat(response.body().equals(body)).isTrue();
			}
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "notify", "notify and close", "close" })
	void aBodyWithNoFramingIsWholeOnlyAfterCloseNotify(String ending) throws Exception {
		try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
				LiveGateway gateway = LiveGateway
					.of(to(Upstream.url("https://localhost:" + listener.getLocalPort()).sslBundle("trust")));
				RawConnection client = gateway.connect().head("GET", "/x");
				Socket plain = listener.accept()) {
			Socket tls = answer(plain, "HTTP/1.0 200 OK\r\n\r\npart");
			RawMessage response = client.readHead();
			assertThat(client.readChunk()).isEqualTo("part");
			if (ending.contains("notify")) {
				tls.shutdownOutput();
			}
			if (ending.contains("close")) {
				plain.shutdownOutput();
			}
			assertThat(client.readBody(response, true).complete).isEqualTo(ending.contains("notify"));
		}
	}

	@Test
	void webSocketBytesPassOverTls() throws Exception {
		try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
				LiveGateway gateway = LiveGateway
					.of(to(Upstream.url("https://localhost:" + listener.getLocalPort()).sslBundle("trust")));
				RawConnection client = gateway.connect().head("GET", "/x", "Connection: Upgrade", "Upgrade: websocket");
				Socket plain = listener.accept()) {
			Socket tls = answer(plain, "HTTP/1.1 101 OK\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\nfirst");
			assertThat(client.readHead().status()).isEqualTo(101);
			assertThat(client.read(5)).isEqualTo("first");
			client.send("reply");
			assertThat(tls.getInputStream().readNBytes(5)).asString().isEqualTo("reply");
			plain.shutdownOutput();
			assertThat(client.awaitClose()).isTrue();
		}
	}

	/**
	 * Shakes hands, reads a request's head and replies. The socket beneath stays ours.
	 */
	private static Socket answer(Socket plain, String reply) throws IOException {
		Socket tls = BUNDLES.getBundle("mutual").createSslContext().getSocketFactory().createSocket(plain, null, false);
		new BufferedReader(new InputStreamReader(tls.getInputStream(), StandardCharsets.ISO_8859_1)).lines()
			.anyMatch(String::isEmpty);
		tls.getOutputStream().write(reply.getBytes(StandardCharsets.ISO_8859_1));
		return tls;
	}

	@Test
	void faultsAreFoundAtStartUp() {
		assertThatRuntimeException()
			.isThrownBy(() -> to(at("localhost").sslBundle("mutal").protocol(UpstreamSpec.Protocol.H2C)).build())
			.withMessageContainingAll("Did you mean 'mutual'", "with TLS, use h2");
	}

}
