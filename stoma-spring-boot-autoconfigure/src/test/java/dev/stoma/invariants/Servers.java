package dev.stoma.invariants;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/** Carries requests to the {@link Traffic} of the case under way, and answers back. */
final class Servers implements AutoCloseable {

	private final Map<Server, DisposableServer> listening = new EnumMap<>(Server.class);

	/** Several, as jqwik leaves a case running when it gives up shrinking. */
	private final Set<Traffic> cases = ConcurrentHashMap.newKeySet();

	Servers() {
		Stream.of(Server.values())
			.filter(Server::listens)
			.forEach((server) -> this.listening.put(server, HttpServer.create()
				.host("127.0.0.1")
				.port(0)
				.handle((in, out) -> in.uri().startsWith("/callout/") ? identify(in, out) : serve(server, in, out))
				.bindNow()));
	}

	void add(Traffic traffic) {
		this.cases.add(traffic);
	}

	void remove(Traffic traffic) {
		this.cases.remove(traffic);
	}

	private Mono<Answer> arrive(Server server, String target, List<Map.Entry<String, String>> headers, String body) {
		return Flux.fromIterable(this.cases).flatMap((traffic) -> traffic.arrive(server, target, headers, body)).next();
	}

	String url(Server server) {
		return "http://127.0.0.1:" + this.listening.get(server).port();
	}

	Upstream handler(Server server) {
		return (exchange) -> {
			GatewayRequest request = exchange.request();
			List<Map.Entry<String, String>> headers = new ArrayList<>();
			request.headers().forEach((name, values) -> values.forEach((value) -> headers.add(Map.entry(name, value))));
			String target = request.path() + ((request.rawQuery() != null) ? "?" + request.rawQuery() : "");
			return request.body()
				.stream()
				.reduce("", (text, piece) -> text + new String(piece, StandardCharsets.UTF_8))
				.flatMap((body) -> arrive(server, target, headers, body))
				.map(Servers::response);
		};
	}

	private static GatewayResponse response(Answer answer) {
		if (answer.status() == 0) {
			throw new GatewayException(502, "upstream_error", "The upstream hung up").asUpstreamFailure();
		}
		GatewayResponse response = GatewayResponse.of(answer.status()).origin(GatewayResponse.Origin.UPSTREAM);
		response.body().setStream(answer.body().map((text) -> text.getBytes(StandardCharsets.UTF_8)));
		answer.headers().forEach(response::header);
		return response;
	}

	private Mono<Void> serve(Server server, HttpServerRequest in, HttpServerResponse out) {
		return in.receive()
			.asString()
			.reduce("", String::concat)
			.flatMap((body) -> arrive(server, in.uri(), in.requestHeaders().entries(), body))
			.flatMap((answer) -> {
				answer.headers().forEach(out::header);
				// Reactor Netty closes the connection if a body fails.
				return (answer.status() == 0) ? hangUp(out)
						: out.status(answer.status()).sendString(answer.body()).then();
			});
	}

	private static Mono<Void> hangUp(HttpServerResponse out) {
		out.withConnection((connection) -> connection.channel().close());
		return Mono.never();
	}

	/**
	 * The service of {@code http-callout}, which knows callers by their ids, and a token
	 * endpoint.
	 */
	private static Mono<Void> identify(HttpServerRequest in, HttpServerResponse out) {
		String id = in.uri().substring("/callout/".length());
		if (id.equals("token")) {
			return out.sendString(Mono.just("{\"token_type\":\"Bearer\",\"access_token\":\"of-the-gateway\"}")).then();
		}
		boolean known = Stream.of(Caller.values()).anyMatch((caller) -> caller.isKnown() && caller.id().equals(id));
		return out.status(known ? 200 : 403).sendString(Mono.just("{\"name\":\"" + id + "\"}")).then();
	}

	@Override
	public void close() {
		this.listening.values().forEach(DisposableServer::disposeNow);
	}

}
