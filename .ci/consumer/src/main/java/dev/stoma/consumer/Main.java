package dev.stoma.consumer;

import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

import org.springframework.aot.AotDetector;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.NestedExceptionUtils;

/**
 * Starts the gateway with and without TLS, and runs its {@link Checks} over HTTP/1.1 and
 * HTTP/2. Files go to the working directory.
 */
public final class Main {

	static final Path RELOADED = Path.of("reloaded.yml");

	private static final String PASSWORD = "consumer";

	/** A dependency, and configuration that needs it. */
	private static final Map<String, String> NEEDS = Map.of("spring-boot-starter-data-redis-reactive",
			"stoma.store: redis", "spring-cloud-starter-loadbalancer",
			"stoma.routes.x: {path: /x, upstream: 'lb://shop'}", "software.amazon.awssdk:lambda",
			"stoma.routes.x: {path: /x, upstream: {lambda: {function: shop, region: eu-west-1}}}", "maxmind-db",
			"stoma.policies: [{type: geo-ip-filter, deny: [AQ], database: 'file:local.p12'}]", "oauth2-oidc-sdk",
			"stoma.policies: [{type: oidc-login, issuer-uri: '${backend.url}', client-id: web, client-secret: s}]");

	private final List<String> failures = new ArrayList<>();

	private final SSLContext tls = SSLContext.getInstance("TLS");

	private final Map<String, Object> backend;

	private final String variant;

	private int checks;

	private Main(String variant) throws Exception {
		KeyStore store = selfSigned();
		KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
		keys.init(store, PASSWORD.toCharArray());
		TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
		trust.init(store);
		this.tls.init(null, trust.getTrustManagers(), null);
		this.backend = Backend.start(keys);
		this.variant = variant;
	}

	public static void main(String[] args) {
		if (Boolean.getBoolean("spring.aot.processing")) {
			// The build has no Config Server, and Spring Cloud cannot process its refresh
			// scope.
			new SpringApplicationBuilder(ConsumerApplication.class).profiles(args[0])
				.run("--spring.cloud.config.import-check.enabled=false", "--spring.cloud.refresh.enabled=false");
			return;
		}
		try {
			if (args.length > 1) {
				// With stoma.check, the start itself ends the process.
				new Main(args[0]).start("stoma.name: stoma", args[1]);
				System.exit(1);
			}
			new Main(args[0]).run();
			System.exit(0);
		}
		catch (Throwable ex) {
			ex.printStackTrace();
			System.exit(1);
		}
	}

	private void run() throws Exception {
		sendTraffic("http");
		sendTraffic("https", "--server.ssl.bundle=local");
		if (this.variant.equals("starter")) {
			for (Map.Entry<String, String> need : NEEDS.entrySet()) {
				expectRefusal(need.getValue(), need.getKey());
			}
		}
		if (AotDetector.useGeneratedArtifacts()) {
			expectRefusal("stoma.enabled: false", "ahead of time");
			if (this.variant.equals("optional")) {
				expectRefusal("stoma.store: memory", "ahead of time for another store");
			}
		}
		if (!this.failures.isEmpty()) {
			throw new AssertionError(String.join("\n", this.failures));
		}
		System.out.printf("%d checks passed on Spring Boot %s%s%n", this.checks, SpringBootVersion.getVersion(),
				AotDetector.useGeneratedArtifacts() ? " with AOT" : "");
	}

	private void sendTraffic(String scheme, String... args) throws Exception {
		try (ConfigurableApplicationContext context = start("stoma.name: stoma", args)) {
			URI base = URI.create(scheme + "://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port"));
			for (HttpClient.Version version : HttpClient.Version.values()) {
				Client client = new Client(base, version, this.tls);
				for (Checks each : context.getBeansOfType(Checks.class).values()) {
					each.run(client);
				}
				client.failures().forEach((failure) -> this.failures.add(scheme + ": " + failure));
				this.checks += client.checks();
			}
		}
	}

	private void expectRefusal(String yaml, String remedy) throws Exception {
		this.checks++;
		try {
			start(yaml).close();
			this.failures.add("Started with " + yaml);
		}
		catch (RuntimeException ex) {
			Throwable cause = NestedExceptionUtils.getMostSpecificCause(ex);
			if (!String.valueOf(cause.getMessage()).contains(remedy)) {
				this.failures.add("Expected " + remedy + " in " + cause);
			}
		}
	}

	private ConfigurableApplicationContext start(String yaml, String... args) throws Exception {
		Files.writeString(RELOADED, yaml + "\n");
		return new SpringApplicationBuilder(ConsumerApplication.class).profiles(this.variant)
			.properties(this.backend)
			.properties(this.variant.equals("optional")
					? Map.of("spring.config.import", "optional:configserver:" + this.backend.get("backend.url"))
					: Map.of())
			.properties("spring.config.additional-location=file:" + RELOADED)
			.run(args);
	}

	private static KeyStore selfSigned() throws Exception {
		Path file = Path.of("local.p12");
		Files.deleteIfExists(file);
		new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(), "-genkeypair",
				"-keyalg", "EC", "-dname", "CN=local", "-ext", "san=ip:127.0.0.1", "-keystore", file.toString(),
				"-storepass", PASSWORD)
			.inheritIO()
			.start()
			.waitFor();
		return KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
	}

}
