package dev.stoma.consumer;

import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;

import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** A gateway as a user would write it. Most of its routes are in application.yml. */
@SpringBootApplication
@RestController
public class ConsumerApplication {

	@PostMapping("/local/greeting")
	Map<String, String> greeting(@RequestHeader("x-name") String name, @RequestBody Map<String, String> body) {
		return Map.of("text", body.get("word") + " " + name);
	}

	@GetMapping("/own")
	String own() {
		return "the controller";
	}

	@Bean
	RouterFunction<ServerResponse> orders() {
		return RouterFunctions.route()
			.POST("/orders/{id}",
					(request) -> request.bodyToMono(String.class)
						.flatMap((body) -> ServerResponse.ok().bodyValue(Map.of(request.pathVariable("id"), body))))
			.build();
	}

	@Bean
	Route filtered() {
		return Route.path("/filtered").policy(Policy.of((exchange, chain) -> {
			exchange.getResponse().getHeaders().add("x-filter", "out");
			return chain.filter(exchange.mutate().request((request) -> request.header("x-filter", "in")).build());
		})).to(Upstream.named("backend"));
	}

}
