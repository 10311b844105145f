package dev.stoma.testing;

import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

import dev.stoma.Route;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.internal.web.NettyServerCustomization;
import dev.stoma.test.TestGateway;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;

import org.springframework.http.HttpStatus;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

/**
 * A {@link TestGateway} on a real Reactor Netty server, which speaks HTTP/1.1 and h2c. A
 * request with no route gets 404.
 */
public final class LiveGateway implements AutoCloseable {

	private final TestGateway gateway;

	private final DisposableServer server;

	private final NettyServerCustomization customization;

	public LiveGateway(TestGateway gateway, UnaryOperator<HttpServer> server, Consumer<WebHttpHandlerBuilder> webFlux) {
		WebHttpHandlerBuilder builder = WebHttpHandlerBuilder.webHandler((exchange) -> {
			exchange.getResponse().setStatusCode(HttpStatus.NOT_FOUND);
			return Mono.empty();
		});
		webFlux.accept(builder);
		this.gateway = gateway;
		this.customization = new NettyServerCustomization((GatewayEngine) gateway.gateway(), "");
		this.server = this.customization
			.applyTo(server
				.apply(HttpServer.create().host("127.0.0.1").port(0).protocol(HttpProtocol.HTTP11, HttpProtocol.H2C)))
			.handle(new ReactorHttpHandlerAdapter(builder.filter(gateway.filter()).build()))
			.bindNow();
	}

	public static LiveGateway of(TestGateway.Builder builder) {
		return new LiveGateway(builder.build(), UnaryOperator.identity(), (webFlux) -> {
		});
	}

	public static LiveGateway of(Route... routes) {
		return of(TestGateway.builder().routes(routes));
	}

	public TestGateway kit() {
		return this.gateway;
	}

	/**
	 * Begins a graceful shutdown, which completes when the last connection has closed.
	 */
	public CompletableFuture<Void> drain() {
		return this.customization.server().drain().toFuture();
	}

	public int port() {
		return this.server.port();
	}

	public String url() {
		return "http://127.0.0.1:" + port();
	}

	public RawConnection connect() {
		return RawConnection.to(port());
	}

	/** One request on a connection of its own. Headers are whole lines. */
	public RawMessage request(String method, String target, @Nullable String body, String... headers) {
		try (RawConnection connection = connect()) {
			return connection.request(method, target, body, headers);
		}
	}

	public RawMessage get(String target, String... headers) {
		return request("GET", target, null, headers);
	}

	@Override
	public void close() {
		this.server.disposeNow();
		this.gateway.close();
	}

}
