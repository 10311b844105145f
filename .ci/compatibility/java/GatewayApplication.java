package compatibility;

import java.util.Map;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** A real gateway on loopback, with the beans that the manual's examples name. */
@EnableAutoConfiguration
@ComponentScan("dev.stoma.sample.cookbook")
public class GatewayApplication {

	public static void main(String[] args) {
		builder().run(args);
	}

	static SpringApplicationBuilder builder() {
		return new SpringApplicationBuilder(GatewayApplication.class).properties(Map.of("server.address", "127.0.0.1",
				"server.port", 0, "server.shutdown", "immediate", "spring.main.banner-mode", "off"));
	}

	/** Spring Security is on the class path, and would otherwise ask for a password. */
	@Bean
	SecurityWebFilterChain open(ServerHttpSecurity http) {
		return http.csrf((csrf) -> csrf.disable()).headers((headers) -> headers.disable()).build();
	}

	@Bean
	RouterFunction<ServerResponse> stock() {
		return RouterFunctions.route().GET("/items", (request) -> ServerResponse.ok().build()).build();
	}

}
