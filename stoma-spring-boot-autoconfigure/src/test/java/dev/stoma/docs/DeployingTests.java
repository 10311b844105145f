package dev.stoma.docs;

import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.LiveApplication;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawServer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.convert.DurationStyle;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;
import org.springframework.core.io.DefaultResourceLoader;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

/**
 * Runs the files of the page on deploying together, and holds its manifest against them.
 */
class DeployingTests {

	private static final String CERTIFICATES = "classpath:dev/stoma/internal/policy/clientcert/";

	@Test
	void refusesAKeyThatIsNotTheCertificates(@TempDir Path folder) throws IOException {
		String yaml = (example("stoma:") + "---\n" + example("ssl.bundle:"))
			.replace("file:/etc/tls/tls.crt", copy("server.crt", folder))
			.replace("file:/etc/tls/tls.key", copy("billing.key", folder));
		assertThatThrownBy(() -> new LiveApplication(folder, yaml, List.of(), "--management.server.port=-1").close())
			.hasStackTraceContaining("matches none of the certificates");
	}

	/** Spring Boot watches only real files. */
	private static String copy(String name, Path folder) throws IOException {
		Path file = folder.resolve(name);
		Files.write(file, new DefaultResourceLoader().getResource(CERTIFICATES + name).getContentAsByteArray());
		return file.toUri().toString();
	}

	@Test
	void servesOverTlsAndAnswersTheManifestsProbes(@TempDir Path folder) throws Exception {
		try (RawServer orders = new RawServer()) {
			String yaml = (example("stoma:") + "---\n" + example("ssl.bundle:"))
				.replace("http://orders:8080", orders.url())
				.replace("file:/etc/tls/tls.crt", copy("server.crt", folder))
				.replace("file:/etc/tls/tls.key", copy("server.key", folder));
			try (LiveApplication gateway = new LiveApplication(folder, yaml, List.of(), "--management.server.port=0",
					"--management.server.address=127.0.0.1")) {
				SslBundle trust = SslBundle
					.of(new PemSslStoreBundle(null, PemSslStoreDetails.forCertificate(CERTIFICATES + "ca.crt")));
				try (Socket socket = trust.createSslContext()
					.getSocketFactory()
					.createSocket("127.0.0.1", gateway.port())) {
					socket.getOutputStream()
						.write("GET /orders/7 HTTP/1.1\r\nHost: shop\r\nConnection: close\r\n\r\n"
							.getBytes(StandardCharsets.US_ASCII));
					assertThat(socket.getInputStream().readNBytes(12)).asString().isEqualTo("HTTP/1.1 200");
				}
				assertThat(orders.last().target()).isEqualTo("/orders/7");
				int port = gateway.context()
					.getEnvironment()
					.getRequiredProperty("local.management.port", Integer.class);
				for (String probe : List.of("startupProbe", "livenessProbe", "readinessProbe")) {
					try (RawConnection connection = RawConnection.to(port)) {
						assertThat(connection.request("GET", pod("containers[0]." + probe + ".httpGet.path"), null)
							.status()).as(probe).isEqualTo(200);
					}
					assertThat(pod("containers[0]." + probe + ".httpGet.port"))
						.isEqualTo(setting("management.server.port"));
				}
			}
		}
	}

	@Test
	void aGaugeShowsAFaultyEditUntilItIsMended(@TempDir Path folder) throws IOException {
		String yaml = example("stoma:");
		try (LiveApplication gateway = new LiveApplication(folder, yaml, List.of(), "--management.server.port=-1")) {
			Gauge faults = gateway.context().getBean(MeterRegistry.class).get("gateway.reload.faults").gauge();
			assertThat(faults.value()).isZero();
			gateway.write(yaml.replace("upstream:", "upstrem:"));
			await().until(() -> faults.value() > 0);
			gateway.write(yaml);
			await().until(() -> faults.value() == 0);
		}
	}

	@Test
	void shutdownFitsInTheGracePeriod() throws IOException {
		Duration shutdown = DurationStyle.detectAndParse(setting("spring.lifecycle.timeout-per-shutdown-phase"));
		assertThat(DurationStyle.detectAndParse(setting("stoma.server.drain-timeout"))).isLessThan(shutdown);
		// One phase for the server, and one for background work.
		assertThat(Long.parseLong(pod("containers[0].lifecycle.preStop.sleep.seconds")) + 2 * shutdown.toSeconds())
			.isLessThan(Long.parseLong(pod("terminationGracePeriodSeconds")));
	}

	private static String setting(String key) throws IOException {
		return String.valueOf(DocsExample.properties("gateway", example("stoma:")).getProperty(key));
	}

	private static String pod(String key) throws IOException {
		return String.valueOf(DocsExample.properties("manifest", example("kind: Deployment"))
			.getProperty("spec.template.spec." + key));
	}

	private static String example(String containing) throws IOException {
		return DocsExample.all()
			.stream()
			.filter((example) -> "DeployingTests".equals(example.test()))
			.map(DocsExample::yaml)
			.filter((yaml) -> yaml.contains(containing))
			.findFirst()
			.orElseThrow();
	}

}
