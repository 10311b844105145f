package dev.stoma.internal.proxy;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.test.TestGateway;
import io.netty.handler.ssl.OpenSsl;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.boot.ssl.SslStoreBundle;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Which TLS provider calls an upstream. The build runs this with and without
 * netty-tcnative.
 */
class ProviderTlsTests {

	private static final String PASSWORD = "changeit";

	private static KeyStore ellipticKeys;

	private static KeyStore edwardsKeys;

	private KeyStore keys = ellipticKeys;

	/** For each handshake, whether the client offered Ed448, as only the JDK does. */
	private final List<Boolean> fromJdk = new CopyOnWriteArrayList<>();

	@BeforeAll
	static void createKeys(@TempDir Path folder) throws Exception {
		ellipticKeys = keys(folder, "EC");
		edwardsKeys = keys(folder, "Ed25519");
	}

	private static KeyStore keys(Path folder, String algorithm) throws Exception {
		Path file = folder.resolve(algorithm + ".p12");
		assertThat(new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
				"-genkeypair", "-keyalg", algorithm, "-dname", "CN=test", "-ext", "san=dns:localhost", "-storepass",
				PASSWORD, "-keystore", file.toString())
			.start()
			.waitFor()).isZero();
		return KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
	}

	@Test
	void theNativeProviderIsUsedWhenItIsThere() throws Exception {
		assertThat(statuses("localhost", "TLS_AES_128_GCM_SHA256", SslOptions.NONE)).containsOnly(200);
		assertThat(this.fromJdk).containsOnly(!OpenSsl.isAvailable());
	}

	@Test
	void aCertificateForAnotherNameIsRefused() throws Exception {
		assertThat(statuses("127.0.0.1", "TLS_AES_128_GCM_SHA256", SslOptions.NONE)).containsOnly(502);
		assertThat(this.fromJdk).isEmpty();
	}

	@Test
	void anUpstreamThatOnlyTheJdkCanAgreeWithIsReached() throws Exception {
		this.keys = edwardsKeys;
		assertThat(statuses("localhost", "TLS_AES_128_GCM_SHA256", SslOptions.NONE)).containsOnly(200);
		assertThat(this.fromJdk).containsExactly(true, true);
	}

	@Test
	void aBundlesCiphersAndProtocolsHold() throws Exception {
		assertThat(statuses("localhost", "TLS_AES_128_GCM_SHA256",
				SslOptions.of(new String[] { "TLS_AES_256_GCM_SHA384" }, null)))
			.containsOnly(502);
		assertThat(statuses("localhost", "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256",
				SslOptions.of(null, new String[] { "TLSv1.3" })))
			.containsOnly(502);
	}

	/** Makes two calls, each on a new connection, to a server with one cipher. */
	private List<Integer> statuses(String host, String cipher, SslOptions options) throws Exception {
		SslBundle own = SslBundle.of(SslStoreBundle.of(this.keys, PASSWORD, null), SslBundleKey.of(PASSWORD));
		DefaultSslBundleRegistry bundles = new DefaultSslBundleRegistry("ca",
				SslBundle.of(SslStoreBundle.of(null, null, this.keys), SslBundleKey.NONE, options));
		try (SSLServerSocket server = (SSLServerSocket) own.createSslContext()
			.getServerSocketFactory()
			.createServerSocket(0, 10, InetAddress.getByName("127.0.0.1"))) {
			server.setEnabledCipherSuites(new String[] { cipher });
			new Thread(() -> serve(server)).start();
			UpstreamSpec upstream = Upstream.url("https://" + host + ":" + server.getLocalPort()).sslBundle("ca");
			try (TestGateway gateway = TestGateway.builder()
				.bean("bundles", bundles)
				.routes(Route.path("/**").to(upstream))
				.build()) {
				return List.of(status(gateway), status(gateway));
			}
		}
	}

	private static int status(TestGateway gateway) {
		return gateway.client().get().uri("/").exchange().expectBody().returnResult().getStatus().value();
	}

	private void serve(SSLServerSocket server) {
		while (!server.isClosed()) {
			try (SSLSocket socket = (SSLSocket) server.accept()) {
				socket.startHandshake();
				this.fromJdk
					.add(List.of(((ExtendedSSLSession) socket.getSession()).getPeerSupportedSignatureAlgorithms())
						.contains("Ed448"));
				new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.ISO_8859_1)).lines()
					.anyMatch(String::isEmpty);
				socket.getOutputStream()
					.write("HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
						.getBytes(StandardCharsets.ISO_8859_1));
			}
			catch (IOException | UncheckedIOException ex) {
				// A failed handshake shows in the gateway's answer.
			}
		}
	}

}
