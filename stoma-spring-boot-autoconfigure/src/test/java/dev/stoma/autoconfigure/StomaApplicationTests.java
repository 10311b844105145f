package dev.stoma.autoconfigure;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.internal.fault.ConfigurationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Mono;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

@ExtendWith(OutputCaptureExtension.class)
class StomaApplicationTests {

	private static final String CATCH_ALL = "stoma.routes.all: {path: /**, upstream: {handler: echo}}\n";

	@TempDir
	Path folder;

	@Test
	void wildcardLeavesActuatorAloneAndTakesRawTargets() throws IOException {
		try (ConfigurableApplicationContext app = start(CATCH_ALL,
				"--management.endpoint.health.group.live.include=ping",
				"--management.endpoint.health.group.live.additional-path=server:/livez")) {
			assertThat(get(app, "/actuator/health")).contains("UP");
			assertThat(get(app, "/livez")).contains("UP");
			assertThat(get(app, "/a|b")).endsWith("gateway /a%7Cb");
		}
	}

	@Test
	void actuatorAtTheRootKeepsOnlyItsEndpoints() throws IOException {
		try (ConfigurableApplicationContext app = start(CATCH_ALL, "--management.endpoints.web.base-path=/")) {
			assertThat(get(app, "/health")).contains("UP");
			assertThat(get(app, "/other")).endsWith("gateway /other");
		}
	}

	@Test
	void actuatorOnItsOwnPortKeepsThatPortAlone() throws IOException {
		try (ConfigurableApplicationContext app = start(CATCH_ALL, "--management.server.port=0",
				"--management.server.address=127.0.0.1")) {
			assertThat(get(app, "local.management.port", "/actuator/health")).contains("UP");
			assertThat(get(app, "local.management.port", "/other")).startsWith("HTTP/1.1 404");
			assertThat(get(app, "/actuator/health")).endsWith("gateway /actuator/health");
		}
	}

	@Test
	void faultsAreReportedOnceWithoutAStackTrace(CapturedOutput log) {
		assertThatThrownBy(() -> start("stoma:\n  routes:\n    users:\n      path: /a\n      polices: [cors]\n"))
			.hasRootCauseInstanceOf(ConfigurationException.class);
		assertThat(log).contains("APPLICATION FAILED TO START", "gateway.yml, line 5")
			.containsOnlyOnce("Did you mean 'policies'?")
			.doesNotContain("\tat ");
	}

	@Test
	void syntaxErrorIsReportedWithoutItsLine(CapturedOutput log) {
		assertThatThrownBy(() -> start("stoma:\n  definitions:\n    a:\n      secret: hunter2: x\n"))
			.isInstanceOf(RuntimeException.class);
		assertThat(log).contains("APPLICATION FAILED TO START", "line 4").doesNotContain("hunter2");
	}

	private ConfigurableApplicationContext start(String yaml, String... arguments) throws IOException {
		Path file = Files.writeString(this.folder.resolve("gateway.yml"), yaml);
		return SpringApplication.run(App.class, Stream
			.concat(Stream.of("--spring.config.location=file:" + file, "--server.port=0", "--server.address=127.0.0.1",
					"--server.shutdown=immediate", "--spring.main.banner-mode=off"), Stream.of(arguments))
			.toArray(String[]::new));
	}

	private static String get(ConfigurableApplicationContext app, String target) throws IOException {
		return get(app, "local.server.port", target);
	}

	private static String get(ConfigurableApplicationContext app, String portKey, String target) throws IOException {
		int port = app.getEnvironment().getRequiredProperty(portKey, Integer.class);
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
			socket.getOutputStream()
				.write(("GET " + target + " HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")
					.getBytes(StandardCharsets.US_ASCII));
			return new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
		}
	}

	@EnableAutoConfiguration
	static class App {

		@Bean
		Upstream echo() {
			return (exchange) -> Mono.just(GatewayResponse.text("gateway " + exchange.request().path()));
		}

	}

}
