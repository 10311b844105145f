package dev.stoma.consumer;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

import javax.net.ssl.KeyManagerFactory;

import com.fasterxml.jackson.databind.ObjectMapper;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.Http2SslContextSpec;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;
import reactor.netty.resources.LoopResources;
import reactor.netty.tcp.SslProvider.GenericSslContextSpec;

/**
 * The upstream of every route. Unless the path asks for more, it describes the request.
 */
final class Backend {

	private static final ObjectMapper JSON = new ObjectMapper();

	private Backend() {
	}

	static Map<String, Object> start(KeyManagerFactory keys) {
		// Spring ends the default event loops with each application context.
		HttpServer server = HttpServer.create()
			.runOn(LoopResources.create("backend"))
			.host("127.0.0.1")
			.port(0)
			.handle(Backend::answer);
		GenericSslContextSpec<?> tls = Http2SslContextSpec.forServer(keys);
		DisposableServer plain = server.protocol(HttpProtocol.HTTP11, HttpProtocol.H2C).bindNow();
		DisposableServer secure = server.protocol(HttpProtocol.HTTP11, HttpProtocol.H2)
			.secure((ssl) -> ssl.sslContext(tls))
			.bindNow();
		return Map.of("backend.url", "http://127.0.0.1:" + plain.port(), "backend.tls-url",
				"https://127.0.0.1:" + secure.port());
	}

	private static Publisher<Void> answer(HttpServerRequest request, HttpServerResponse response) {
		String path = request.fullPath();
		if (path.endsWith("/socket")) {
			return response.sendWebsocket((in, out) -> out.sendString(in.receive().asString()));
		}
		return response.status((path.endsWith("/down") || ConfigServer.isDown(path)) ? 503 : 200)
			.header("content-type", "application/json")
			.sendString(request.receive().aggregate().asString().defaultIfEmpty("").flatMap((body) -> {
				Object value = switch (path.substring(path.lastIndexOf('/'))) {
					case "/introspect" -> Map.of("active", true, "sub", "ann");
					case "/items" -> new Object[] { Map.of("id", 1), Map.of("id", 2) };
					case "/invocations" -> Map.of("statusCode", 201, "body", "invoked");
					case "/default", "/optional" -> ConfigServer.environment();
					default -> describe(request, body);
				};
				return Mono.fromCallable(() -> JSON.writeValueAsString(value));
			}));
	}

	private static Map<String, String> describe(HttpServerRequest request, String body) {
		Map<String, String> seen = new LinkedHashMap<>(Map.of("method", request.method().name(), "target",
				request.uri(), "protocol", request.protocol(), "body", body));
		request.requestHeaders()
			.forEach((header) -> seen.put(header.getKey().toLowerCase(Locale.ROOT), header.getValue()));
		return seen;
	}

}
