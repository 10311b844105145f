package dev.stoma.internal.management;

import java.time.Duration;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.Reply;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.util.function.ThrowingSupplier;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.util.UriComponentsBuilder;

/** A whole Boot application on the loopback address. */
final class AdminApplication implements AutoCloseable {

	final ConfigurableApplicationContext context;

	AdminApplication(String yaml, String... properties) {
		this.context = new SpringApplicationBuilder(App.class).web(WebApplicationType.REACTIVE)
			.bannerMode(Banner.Mode.OFF)
			.properties("server.port=0", "server.address=127.0.0.1", "server.shutdown=immediate")
			.properties(properties)
			.initializers((context) -> context.getEnvironment()
				.getPropertySources()
				.addLast(ThrowingSupplier.of(() -> DocsExample.properties("gateway.yml", yaml)).get()))
			.run();
	}

	WebTestClient client(String port) {
		return WebTestClient.bindToServer()
			.responseTimeout(Duration.ofSeconds(20))
			.filter((request,
					next) -> next.exchange(ClientRequest.from(request)
						.url(UriComponentsBuilder.fromUri(request.url())
							.host("127.0.0.1")
							.port(this.context.getEnvironment().getProperty(port))
							.build(true)
							.toUri())
						.build()))
			.build();
	}

	Reply get(String target, String... headers) {
		return Reply.of(client("local.server.port"), "GET", target, null, headers);
	}

	/** A request to Actuator's own port. */
	Reply manage(String method, String target, @Nullable String body, String... headers) {
		return Reply.of(client("local.management.port"), method, target, body, headers);
	}

	@Override
	public void close() {
		this.context.close();
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	static class App {

		@Bean
		RouterFunction<ServerResponse> own() {
			return RouterFunctions.route().GET("/own/{id}", (request) -> ServerResponse.ok().bodyValue("own")).build();
		}

	}

}
