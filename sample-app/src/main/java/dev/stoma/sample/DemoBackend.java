package dev.stoma.sample;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

import jakarta.annotation.PreDestroy;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerRequest;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * A service for the demo routes to call. It answers each request with what it received,
 * on a free loopback port that it publishes as {@code sample.backend}.
 */
@Component
@ConditionalOnBooleanProperty("sample.demo")
class DemoBackend {

	private final DisposableServer server = HttpServer.create()
		.host("127.0.0.1")
		.port(0)
		.handle(new ReactorHttpHandlerAdapter(
				RouterFunctions.toHttpHandler(RouterFunctions.route((request) -> true, DemoBackend::echo))))
		.bindNow();

	DemoBackend(ConfigurableEnvironment environment) {
		environment.getPropertySources()
			.addFirst(new MapPropertySource("demo backend",
					Map.of("sample.backend", "http://127.0.0.1:" + this.server.port())));
	}

	private static Mono<ServerResponse> echo(ServerRequest request) {
		Map<String, String> headers = new TreeMap<>();
		request.headers()
			.asHttpHeaders()
			.forEach((name, values) -> headers.put(name.toLowerCase(Locale.ROOT), String.join(", ", values)));
		Map<String, Object> received = new LinkedHashMap<>();
		received.put("method", request.method().name());
		received.put("path", request.path());
		received.put("headers", headers);
		return ServerResponse.ok().bodyValue(received);
	}

	@PreDestroy
	void stop() {
		this.server.disposeNow();
	}

}
