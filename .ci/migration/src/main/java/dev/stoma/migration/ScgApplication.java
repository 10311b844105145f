package dev.stoma.migration;

import reactor.core.publisher.Mono;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cloud.gateway.filter.ratelimit.KeyResolver;
import org.springframework.cloud.gateway.filter.ratelimit.PrincipalNameKeyResolver;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;

/** Spring Cloud Gateway, with its default key resolver and one by address. */
@SpringBootApplication
public class ScgApplication {

	public static void main(String[] args) {
		SpringApplication.run(ScgApplication.class, args);
	}

	@Bean
	@Primary
	KeyResolver byPrincipal() {
		return new PrincipalNameKeyResolver();
	}

	@Bean
	KeyResolver byAddress() {
		return (exchange) -> Mono.just(exchange.getRequest().getRemoteAddress().getAddress().getHostAddress());
	}

}
