package dev.stoma.consumer;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/** An upstream's filters, and the application's own client. */
@Configuration(proxyBeanMethods = false)
class WebClientChecks implements Checks {

	@Bean
	ExchangeFilterFunction stamping() {
		return (request, next) -> next
			.exchange(ClientRequest.from(request).header("x-user", "filter").cookie("stamp", "1").build())
			.map((response) -> response.mutate().header("x-stamp", "out").build());
	}

	@Bean
	WebClient ownClient() {
		return WebClient.builder().defaultHeader("x-client", "own").build();
	}

	@Override
	public void run(Client client) throws Exception {
		for (String path : new String[] { "/stamped", "/own-client" }) {
			client.expect(client.get(path, "x-user", "forged", "x_user", "forged", "x-kept", "as sent"), "status=200",
					"\"x-user\":\"filter\"", "!forged", "as sent", "stamp=1", "x-stamp");
			client.expect(client.send("POST", path, "an order"), "status=200", "\"body\":\"an order\"",
					"\"content-length\":\"8\"");
		}
		client.expect(client.get("/own-client"), "\"x-client\":\"own\"");
	}

}
