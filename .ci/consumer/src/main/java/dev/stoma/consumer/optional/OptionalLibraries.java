package dev.stoma.consumer.optional;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.Map;

import redis.embedded.RedisServer;

import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.util.matcher.ServerWebExchangeMatchers;

/** What the optional libraries need of an application. */
@Configuration(proxyBeanMethods = false)
class OptionalLibraries {

	static {
		// The function is a stub on loopback. These keep the SDK from looking for real credentials.
		System.getProperties().putAll(Map.of("aws.accessKeyId", "stub", "aws.secretAccessKey", "stub"));
	}

	/** Starts Redis before any bean needs its port. It stops with the JVM. */
	@Bean
	static BeanFactoryPostProcessor redis() throws IOException {
		int port;
		try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
			port = free.getLocalPort();
		}
		RedisServer.newRedisServer().bind("127.0.0.1").port(port).setting("save \"\"").build().start();
		return (beans) -> System.setProperty("redis.port", String.valueOf(port));
	}

	@Bean
	SecurityWebFilterChain security(ServerHttpSecurity http) {
		return http.securityMatcher(ServerWebExchangeMatchers.pathMatchers("/secured"))
			.authorizeExchange((exchanges) -> exchanges.anyExchange().authenticated())
			.httpBasic(Customizer.withDefaults())
			.build();
	}

}
