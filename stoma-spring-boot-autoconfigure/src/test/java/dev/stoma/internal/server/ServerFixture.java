package dev.stoma.internal.server;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

import dev.stoma.policy.observability.LogEntry;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * A Boot application on a real socket, with every path but /own routed to a raw server.
 */
abstract class ServerFixture {

	private static final String PASSWORD = "changeit";

	private static @Nullable Path keys;

	@AutoClose
	final RawServer upstream = new RawServer();

	@AutoClose
	ConfigurableApplicationContext app;

	@TempDir
	Path folder;

	/** The access log, each entry as route, method, path, status and error. */
	final BlockingQueue<String> log = new LinkedBlockingQueue<>();

	void start(String yaml, String... arguments) throws IOException {
		Path file = Files.writeString(this.folder.resolve("gateway.yml"), yaml);
		Path base = Files.writeString(this.folder.resolve("base.yml"), """
				server: {port: 0, address: 127.0.0.1, shutdown: immediate}
				spring.main: {banner-mode: "off", web-application-type: reactive}
				stoma:
				  policies: [{type: request-log, sink-bean: sink}]
				  routes.all: {path: /**, when: "path != '/own'", upstream.url: "%s"}
				""".formatted(this.upstream.url()));
		Consumer<LogEntry> sink = (entry) -> this.log.add(String.join(" ", entry.routeId(), entry.method(),
				entry.path(), String.valueOf(entry.statusCode()), String.valueOf(entry.error())));
		this.app = new SpringApplicationBuilder(App.class)
			.initializers((context) -> context.getBeanFactory().registerSingleton("sink", sink))
			.run(Stream
				.concat(Stream.of("--spring.config.location=file:" + base + ",file:" + file), Stream.of(arguments))
				.toArray(String[]::new));
	}

	int port() {
		return this.app.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
	}

	RawConnection connect() {
		return RawConnection.to(port());
	}

	RawMessage request(String method, String target, String... headers) {
		try (RawConnection client = connect()) {
			return client.request(method, target, null, headers);
		}
	}

	String nextLogEntry() throws InterruptedException {
		return this.log.poll(10, TimeUnit.SECONDS);
	}

	void awaitUpstreamRequests(int count) {
		await().pollDelay(Duration.ZERO)
			.pollInterval(Duration.ofMillis(10))
			.until(() -> this.upstream.seen().size() >= count);
	}

	/** The lines that turn on TLS, with a certificate for 127.0.0.1. */
	static String tls() throws Exception {
		return "server.ssl: {key-store: '%s', key-store-password: %s}\n".formatted(keys().toUri(), PASSWORD);
	}

	private static synchronized Path keys() throws Exception {
		if (keys == null) {
			Path file = Files.createTempFile("stoma", ".p12");
			Files.delete(file);
			file.toFile().deleteOnExit();
			assertThat(new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
					"-genkeypair", "-keyalg", "EC", "-dname", "CN=test", "-ext", "san=ip:127.0.0.1", "-storepass",
					PASSWORD, "-keystore", file.toString())
				.start()
				.waitFor()).isZero();
			keys = file;
		}
		return keys;
	}

	static SSLContext trust() throws Exception {
		TrustManagerFactory trusted = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
		trusted.init(KeyStore.getInstance(keys().toFile(), PASSWORD.toCharArray()));
		SSLContext context = SSLContext.getInstance("TLS");
		context.init(null, trusted.getTrustManagers(), null);
		return context;
	}

	/** Sends some text in the clear, and then starts TLS. */
	RawConnection connectWithTls(String first) throws Exception {
		Socket plain = new Socket(InetAddress.getLoopbackAddress(), port());
		plain.getOutputStream().write(first.getBytes(StandardCharsets.ISO_8859_1));
		return RawConnection.over(trust().getSocketFactory().createSocket(plain, "127.0.0.1", port(), true));
	}

	@EnableAutoConfiguration
	static class App {

		@Bean
		RouterFunction<ServerResponse> own() {
			return RouterFunctions.route()
				.GET("/own",
						(request) -> ServerResponse.ok()
							.eTag("own")
							.contentType(MediaType.TEXT_PLAIN)
							.bodyValue(request.remoteAddress().orElseThrow().getAddress().getHostAddress()
									+ " ".repeat(4000)))
				.build();
		}

		/** Stands for Spring Security. */
		@Bean
		@Order(-100)
		WebFilter earlier() {
			return (exchange, chain) -> {
				if (exchange.getRequest().getHeaders().getFirst("x-refuse") == null) {
					return chain.filter(exchange);
				}
				exchange.getResponse().setStatusCode(HttpStatus.UNAUTHORIZED);
				return Mono.empty();
			};
		}

	}

}
