package dev.stoma.consumer;

import java.nio.file.Files;
import java.util.List;
import java.util.Map;

import dev.stoma.Gateway;
import dev.stoma.GatewayResponse;
import dev.stoma.GlobalPolicy;
import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Route;
import dev.stoma.Upstream;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.WebFilter;

/** The gateway beside the application's own filters, handlers and beans. */
@Configuration(proxyBeanMethods = false)
class SpringChecks implements Checks {

	private static final String OK = "status=200";

	private final Gateway gateway;

	SpringChecks(Gateway gateway) {
		this.gateway = gateway;
	}

	@Override
	public void run(Client client) throws Exception {
		client.expect(client.get("/refused"), "status=403", "\"forbidden\"", "x-global=[on]");
		client.expect(client.get("/defined"), OK, "\"x-defined\":\"in yaml\"");
		client.expect(client.get("/greeted"), OK, "hej");
		forms(client);
		handlers(client);
		client.expect(
				reload("resilience4j.retry.instances.added.max-attempts: 2\n"
						+ "stoma.routes.x: {path: /x, upstream: backend, policies: [{type: retry, instance: added}]}"),
				"takes a restart");
		client.expect(reload("stoma.name: stoma"), "reloaded");
	}

	/** The filter for hidden methods reads every form. */
	private void forms(Client client) throws Exception {
		client.expect(client.post("/plain/form", "application/x-www-form-urlencoded", "b=1+2&a=%7e"), OK,
				"\"body\":\"b=1+2&a=%7e\"");
		String parts = "--B\r\nContent-Disposition: form-data; name=a\r\n\r\n1\r\n--B--\r\n";
		client.expect(client.post("/plain/parts", "multipart/form-data; boundary=B", parts), OK,
				"\"body\":\"" + parts.replace("\r\n", "\\r\\n") + "\"");
	}

	private void handlers(Client client) throws Exception {
		String wildcard = "stoma.prefer-controllers: true\nstoma.routes.all: {path: /**, upstream: backend";
		client.expect(reload(wildcard + "}"), "reloaded");
		client.expect(client.get("/own"), OK, "the controller");
		client.expect(client.send("POST", "/orders/7", "12"), OK, "{\"7\":\"12\"}");
		client.expect(client.get("/orders/7"), OK, "\"target\":\"/orders/7\"");
		client.expect(reload(wildcard + ", policies: [{type: ip-filter, allow: [127.0.0.1]}]}"), "GET /own",
				"POST /orders/{id}", "!/webjars");
	}

	private String reload(String yaml) throws Exception {
		Files.writeString(Main.RELOADED, yaml + "\n");
		return this.gateway.reload()
			.thenReturn("reloaded")
			.onErrorResume((fault) -> Mono.just(fault.getMessage()))
			.block();
	}

	@Bean
	@Order(-50)
	WebFilter partsReader() {
		return (exchange, chain) -> exchange.getMultipartData().then(Mono.defer(() -> chain.filter(exchange)));
	}

	@Bean
	@GlobalPolicy
	@Order(0)
	Policy global() {
		return (exchange, chain) -> chain.next(exchange).map((response) -> response.header("x-global", "on"));
	}

	@Bean
	Route refused() {
		return Route.path("/refused")
			.policy((exchange, chain) -> Mono.error(new ResponseStatusException(HttpStatus.FORBIDDEN)))
			.to(Upstream.named("backend"));
	}

	/** Takes a definition from application.yml. */
	@Bean
	Route defined(Policy stamp) {
		return Route.path("/defined").policy(stamp).to(Upstream.named("backend"));
	}

	@Bean
	PolicyFactory<Greeting> greetingFactory() {
		return PolicyFactory.of("greeting", Greeting.class,
				(options, context) -> (exchange, chain) -> Mono.just(GatewayResponse.text(options.words().toString())));
	}

	record Greeting(Map<String, List<String>> words) {
	}

}
