package dev.stoma.testing;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** A Spring Boot application on a real server, with one configuration file. */
public final class LiveApplication implements AutoCloseable {

	private final Path file;

	private final ConfigurableApplicationContext context;

	/**
	 * Starts the application.
	 * @param folder where {@code gateway.yml} is written
	 * @param beans its configuration classes
	 */
	public LiveApplication(Path folder, String yaml, List<Class<?>> beans, String... arguments) {
		this.file = folder.resolve("gateway.yml");
		write(yaml);
		this.context = new SpringApplicationBuilder(Base.class).sources(beans.toArray(Class<?>[]::new))
			.run(Stream
				.concat(Stream.of("--spring.config.location=file:" + this.file, "--server.port=0",
						"--server.address=127.0.0.1", "--server.shutdown=immediate", "--spring.main.banner-mode=off"),
						Stream.of(arguments))
				.toArray(String[]::new));
	}

	public void write(String yaml) {
		RawConnection.io(() -> Files.writeString(this.file, yaml));
	}

	public void reload(String yaml) {
		write(yaml);
		this.context.getBean(Gateway.class).reload().block();
	}

	public ConfigurableApplicationContext context() {
		return this.context;
	}

	public int port() {
		return this.context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
	}

	public RawConnection connect() {
		return RawConnection.to(port());
	}

	/** One request on a connection of its own. Headers are whole lines. */
	public RawMessage request(String method, String target, @Nullable String body, String... headers) {
		try (RawConnection connection = connect()) {
			return connection.request(method, target, body, headers);
		}
	}

	public RawMessage get(String target, String... headers) {
		return request("GET", target, null, headers);
	}

	@Override
	public void close() {
		this.context.close();
	}

	@EnableAutoConfiguration
	static class Base {

	}

}
