package dev.stoma.sample;

import reactor.core.publisher.Mono;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.policy.auth.Authorize;
import dev.stoma.rules.Rule;

import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** A route guarded by a rule bean, which {@code authorize} finds by its name. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnProperty(name = "sample.demo", havingValue = "true")
class RulesDemo {

	@Bean
	Rule<GatewayExchange> smallOrder() {
		return Rule
			.of("SmallOrder", (GatewayExchange exchange) -> String.valueOf(exchange.param("quantity")).matches("[1-9]"))
			.code("bad_quantity")
			.message("Order 1 to 9 items")
			.field("quantity");
	}

	@Bean
	Route quotes() {
		return Route.path("/quotes/{quantity}")
			.policy(Authorize.of(Authorize.rule("smallOrder")))
			.handle((exchange) -> Mono.just(GatewayResponse.text("Quote for " + exchange.param("quantity"))));
	}

}
