package dev.stoma;

import java.time.Clock;
import java.time.Duration;
import java.util.function.LongPredicate;

import dev.stoma.internal.assembly.GatewayEnvironment;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.config.StomaSettings;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.internal.web.StomaWebFilter;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.util.unit.DataSize;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class BodyBudgetTests {

	private static final String JSON = "Content-Type: application/json";

	@AutoClose
	private GatewayEngine engine;

	@AutoClose("disposeNow")
	private DisposableServer server;

	private void start(Duration bodyTimeout) {
		DataSize limit = DataSize.ofMegabytes(1);
		this.engine = new GatewayEngine(new GatewayEnvironment(new DefaultListableBeanFactory(),
				new DefaultResourceLoader(), Clock.systemUTC(), DataSize.ofKilobytes(100), bodyTimeout,
				GatewayEnvironment.DEFAULT_SEND_TIMEOUT, new StomaSettings().serverOptions()), () -> {
					GatewayModel model = new GatewayModel();
					model.routes.add(Route.path("/**").id("read").handle((exchange) -> {
						Body body = exchange.request().body();
						return (body.isJson() ? body.json(Object.class, limit) : body.bytes(limit))
							.thenReturn(GatewayResponse.text("ok"));
					}));
					return model;
				});
		this.engine.load();
		this.server = HttpServer.create()
			.host("127.0.0.1")
			.port(0)
			.handle(new ReactorHttpHandlerAdapter(WebHttpHandlerBuilder.webHandler((exchange) -> Mono.empty())
				.filter(new StomaWebFilter(this.engine, 0))
				.build()))
			.bindNow();
	}

	private RawMessage post(String body, String... headers) {
		try (RawConnection client = RawConnection.to(this.server.port())) {
			return client.request("POST", "/x", body, headers);
		}
	}

	private RawConnection stallAfter(int bytes) {
		return RawConnection.to(this.server.port())
			.head("POST", "/x", "Content-Length: " + (bytes + 1))
			.send("x".repeat(bytes));
	}

	private void awaitUsed(LongPredicate expected) {
		await().pollInterval(Duration.ofMillis(5)).until(() -> expected.test(this.engine.services().budget().used()));
	}

	@Test
	void pastTheBudgetIs503UntilItIsGivenBack() {
		start(Duration.ofSeconds(30));
		try (RawConnection holder = stallAfter(70_000)) {
			awaitUsed((used) -> used >= 70_000);
			RawMessage refused = post("x".repeat(40_000));
			assertThat(refused.status()).isEqualTo(503);
			assertThat(refused.header("retry-after")).isEqualTo("1");
			assertThat(refused.text()).contains("buffer_full");
			assertThat(post("small").status()).isEqualTo(200);
			assertThat(holder.send("x").response("POST").status()).isEqualTo(200);
		}
		awaitUsed((used) -> used == 0);
		assertThat(post("x".repeat(100_000)).status()).isEqualTo(200);
	}

	@Test
	void decompressedBytesAndParsedTreesCountToo() {
		start(Duration.ofSeconds(30));
		assertThat(post(Bytes.gzip("x".repeat(200_000)), "Content-Encoding: gzip").status()).isEqualTo(503);
		String manyObjects = "[" + "{},".repeat(1000) + "{}]";
		try (RawConnection holder = stallAfter(70_000)) {
			awaitUsed((used) -> used >= 70_000);
			assertThat(post(manyObjects, JSON).status()).isEqualTo(503);
			assertThat(post("\"" + manyObjects + "\"", JSON).status()).isEqualTo(200);
			holder.reset();
		}
		awaitUsed((used) -> used == 0);
		assertThat(post(manyObjects, JSON).status()).isEqualTo(200);
	}

	@Test
	void aClientThatStallsLosesItsShare() {
		start(Duration.ofMillis(200));
		try (RawConnection client = stallAfter(70_000)) {
			RawMessage response = client.response("POST");
			assertThat(response.status()).isEqualTo(408);
			assertThat(response.text()).contains("request_timeout");
			awaitUsed((used) -> used == 0);
		}
	}

}
