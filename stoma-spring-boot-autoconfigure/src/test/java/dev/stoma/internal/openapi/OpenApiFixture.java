package dev.stoma.internal.openapi;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Reply;
import org.assertj.core.api.AbstractStringAssert;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

/** A gateway with one {@code openapi} scope, {@code pets}, at {@code /api}. */
abstract class OpenApiFixture extends GatewayFixture {

	static final String JSON = "Content-Type: application/json";

	static final String HEAD = "openapi: 3.0.3\ninfo: {title: Pets, version: '1'}\n";

	@TempDir
	Path folder;

	Path write(String name, String text) {
		try {
			Files.createDirectories(this.folder.resolve(name).getParent());
			return Files.writeString(this.folder.resolve(name), text);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/**
	 * The configuration for the document in {@code api.yaml}.
	 * @param options more options of {@code openapi}
	 * @param more more options of the route
	 */
	String yaml(String options, String more) {
		return """
				stoma:
				  edition: 2
				  routes:
				    pets: {path: /api, openapi: {document: '%s'%s}%s}
				""".formatted(this.folder.resolve("api.yaml"), options.isEmpty() ? "" : ", " + options,
				more.isEmpty() ? "" : ", " + more);
	}

	TestGateway.Builder builder(String document, String options, String more) {
		write("api.yaml", document.startsWith("openapi") || document.startsWith("{") ? document : HEAD + document);
		return TestGateway.builder().yaml(yaml(options, more));
	}

	void serve(String document) {
		start(builder(document, "", ""));
	}

	AbstractStringAssert<?> faultOf(TestGateway.Builder builder) {
		Throwable report = catchThrowable(() -> start(builder));
		assertThat(report).isInstanceOf(ConfigurationException.class);
		return assertThat(report.getMessage());
	}

	AbstractStringAssert<?> faultOf(String document) {
		return faultOf(builder(document, "", ""));
	}

	Reply send(String method, String target, String... headers) {
		return Reply.of(this.gateway.client(), method, target, null, headers);
	}

}
