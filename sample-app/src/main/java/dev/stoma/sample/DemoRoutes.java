package dev.stoma.sample;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.GlobalPolicy;
import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Route;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * The demo's routes and policies in Java. The rest are in {@code application.yml}.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnBooleanProperty("sample.demo")
class DemoRoutes {

	@Bean
	Route ping() {
		return Route.path("/ping").handle((exchange) -> Mono.just(GatewayResponse.text("pong")));
	}

	/** Takes the definition {@code partner} from YAML. */
	@Bean
	Route orders(Policy partner) {
		return Route.path("/orders/**").policy(partner).to("backend");
	}

	@Bean
	PolicyFactory<DeviceAuth> deviceAuth() {
		return PolicyFactory.of("device-auth", DeviceAuth.class, DeviceAuth::assemble);
	}

	@Bean
	@GlobalPolicy
	Policy apiVersion() {
		return (exchange, chain) -> {
			if ("0".equals(exchange.request().header("x-api-version"))) {
				throw new GatewayException(400, "invalid_version", "Version 0 is retired");
			}
			return chain.next(exchange).map((response) -> response.header("x-api-version", "1"));
		};
	}

}
