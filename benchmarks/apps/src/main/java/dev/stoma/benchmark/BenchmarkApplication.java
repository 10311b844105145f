package dev.stoma.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.http.MediaType;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * Every JVM contender: its dependencies and configuration make it one or another.
 */
@SpringBootApplication
public class BenchmarkApplication {

	public static void main(String[] args) {
		SpringApplication.run(BenchmarkApplication.class, args);
	}

	/** The bare WebFlux floor, which answers without proxying. */
	@Bean
	@ConditionalOnProperty("answer")
	RouterFunction<ServerResponse> answer(@Value("${answer}") String file) throws IOException {
		byte[] body = Files.readAllBytes(Path.of(file));
		return RouterFunctions.route(request -> true,
				request -> ServerResponse.ok().contentType(MediaType.APPLICATION_JSON).bodyValue(body));
	}

}
