package dev.stoma.testing;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SNIHostName;

import io.netty.channel.Channel;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.ssl.SslHandler;
import reactor.core.publisher.Mono;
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

/**
 * An HTTPS server on loopback with a private CA, which the bundle {@code ca} trusts. It
 * redirects {@code /moved} to its own {@code Host}, and answers the rest with a fixed
 * body.
 */
public final class TlsServer implements AutoCloseable {

	private static final String PASSWORD = "changeit";

	private static final KeyStore KEYS = keys("localhost", "orders", "api.example.test", "my_service",
			"*.apps.example.test");

	public final DefaultSslBundleRegistry bundles = new DefaultSslBundleRegistry("ca",
			SslBundle.of(SslStoreBundle.of(null, null, KEYS)));

	/** The SNI, the {@code Host} and the target of each request. */
	public final List<String> seen = new CopyOnWriteArrayList<>();

	public volatile String body = "ok";

	private final DisposableServer server;

	public TlsServer() {
		SslBundle own = SslBundle.of(SslStoreBundle.of(KEYS, PASSWORD, null), SslBundleKey.of(PASSWORD));
		SslProvider.GenericSslContextSpec<?> context = Http2SslContextSpec
			.forServer(own.getManagers().getKeyManagerFactory())
			.configure((builder) -> builder.sslProvider(io.netty.handler.ssl.SslProvider.JDK));
		this.server = HttpServer.create()
			.host("127.0.0.1")
			.protocol(HttpProtocol.H2, HttpProtocol.HTTP11)
			.secure((spec) -> spec.sslContext(context))
			.handle((request, response) -> {
				String host = request.requestHeaders().get("host");
				request.withConnection((connection) -> this.seen
					.add(serverName(connection.channel()) + " " + host + " " + request.uri()));
				return request.uri().equals("/moved") ? response.sendRedirect("https://" + host + "/new")
						: request.receive().then().then(response.sendString(Mono.just(this.body)).then());
			})
			.bindNow();
	}

	private static String serverName(Channel channel) {
		SslHandler tls = ((channel instanceof Http2StreamChannel) ? channel.parent() : channel).pipeline()
			.get(SslHandler.class);
		return ((ExtendedSSLSession) tls.engine().getSession()).getRequestedServerNames()
			.stream()
			.map((name) -> ((SNIHostName) name).getAsciiName())
			.findFirst()
			.orElse("-");
	}

	/** Gives the names as DER, because keytool refuses an underscore in one. */
	private static KeyStore keys(String... names) {
		HexFormat hex = HexFormat.of();
		String entries = Stream.of(names)
			.map((name) -> "82" + hex.toHexDigits((byte) name.length())
					+ hex.formatHex(name.getBytes(StandardCharsets.US_ASCII)))
			.collect(Collectors.joining());
		try {
			Path folder = Files.createTempDirectory("stoma-tls");
			Path file = folder.resolve("keys.p12");
			assertThat(new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
					"-genkeypair", "-keyalg", "EC", "-dname", "CN=test", "-ext",
					"2.5.29.17=30" + hex.toHexDigits((byte) (entries.length() / 2)) + entries, "-storepass", PASSWORD,
					"-keystore", file.toString())
				.start()
				.waitFor()).isZero();
			KeyStore keys = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
			Files.delete(file);
			Files.delete(folder);
			return keys;
		}
		catch (Exception ex) {
			throw new IllegalStateException(ex);
		}
	}

	public int port() {
		return this.server.port();
	}

	public String url(String host) {
		return "https://" + host + ":" + port();
	}

	@Override
	public void close() {
		this.server.disposeNow();
	}

}
