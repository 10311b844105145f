package dev.stoma.internal.server;

import java.time.Duration;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.spi.RequestObserver;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.codec.DateFormatter;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class RefusedRequestsTests extends ServerFixture {

	private static final String OBSERVED = """
			server.http2.enabled: true
			stoma.policies:
			  - {type: request-log, sink-bean: sink}
			  - metrics-reporter
			  - {type: assign-metrics, tags: {agent: "#{header('user-agent')}"}}
			  - {type: rate-limit, max: 1, window: 1h}
			""";

	@Test
	void eachKindReachesTheLogAndTheMetersOnceAndNoOtherPolicy() throws Exception {
		start(OBSERVED);
		Map<String, String> expected = new LinkedHashMap<>();
		expected.put("GET /a/../b HTTP/1.1\r\nHost: h", "all GET /a/../b 400 invalid_path");
		expected.put("GET /a HTTP/1.1\r\nHost: h\r\nHost: i", "all GET /a 400 invalid_request");
		expected.put("GET /a|b?secret HTTP/1.1\r\nHost: h\r\nUser-Agent: big\r\nAccept: text/plain\r\nX:  "
				+ "x".repeat(25_000), "all GET /a%7Cb 431 headers_too_large");
		expected.put("POST /own HTTP/1.1\r\nHost: h\r\nContent-Length: many", "(none) POST /own 400 invalid_request");
		expected.put("GET /" + "x".repeat(5000) + " HTTP/1.1", "(none) UNKNOWN / 414 uri_too_long");
		expected.put("nonsense", "(none) UNKNOWN / 400 invalid_request");
		expected.put("GET /a HTTP/1.1\r\nHost: h\r\nx-refuse: 1", "all GET /a 401 refused_by_filter");
		for (Map.Entry<String, String> each : expected.entrySet()) {
			try (RawConnection client = connect()) {
				RawMessage response = client.send(each.getKey() + "\r\n\r\n").response("GET");
				assertThat(nextLogEntry()).isEqualTo(each.getValue()).contains(" " + response.status() + " ");
				assertThat(response.all("date")).hasSize(1);
			}
		}
		assertThat(request("GET", "/own", "x-refuse: 1").status()).as("not the gateway's").isEqualTo(401);
		assertThat(request("POST", "/own").status()).as("the application's").isGreaterThan(400);
		assertThat(List.of(request("GET", "/a").status(), request("GET", "/a").status())).containsExactly(200, 429);
		assertThat(List.of(nextLogEntry(), nextLogEntry())).containsExactlyInAnyOrder("all GET /a 200 null",
				"all GET /a 429 rate_limited");
		MeterRegistry meters = this.app.getBean(MeterRegistry.class);
		await().until(() -> meters.get("gateway.request.errors")
			.counters()
			.stream()
			.mapToDouble((counter) -> counter.count())
			.sum() == 8);
		assertThat(
				meters.get("gateway.requests").tags("route", "all", "status", "431", "agent", "big").counter().count())
			.isOne();
		assertThat(meters.get("gateway.requests.active").gauges()).allMatch((gauge) -> gauge.value() == 0);
	}

	@Test
	void basePathIsTakenOff() throws Exception {
		start("spring.webflux.base-path: /gw");
		assertThat(request("GET", "/gw/a", "x-refuse: 1").status()).isEqualTo(401);
		assertThat(nextLogEntry()).isEqualTo("all GET /a 401 refused_by_filter");
	}

	@Test
	void ownObserverSeesARefusal() {
		RequestObserver observer = (exchange, chain) -> chain.next(exchange)
			.doOnNext((response) -> this.log.add(exchange.route().id() + " " + response.status()));
		try (LiveGateway gateway = LiveGateway
			.of(Route.path("/a/**").id("a").policy(observer).to(this.upstream.url()))) {
			assertThat(gateway.get("/a/..").status()).isEqualTo(400);
			assertThat(this.log).containsExactly("a 400");
		}
	}

	@Test
	void everyResponseHasOneDate() {
		try (LiveGateway gateway = LiveGateway.of(
				Route.path("/own").handle((exchange) -> Mono.just(GatewayResponse.of(204))),
				Route.path("/**").to(this.upstream.url()))) {
			gateway.kit().clock().advance(Duration.ofDays(3));
			String now = DateFormatter.format(Date.from(gateway.kit().clock().instant()));
			assertThat(List.of(gateway.get("/own"), gateway.get("/undated"), gateway.get("/a/..")))
				.allMatch((response) -> response.all("date").equals(List.of(now)));
			gateway.kit().clock().advance(Duration.ofSeconds(1));
			assertThat(gateway.get("/own").header("date")).isNotEqualTo(now);
			this.upstream.answers(200, "ok", "Date: Sun, 06 Nov 1994 08:49:37 GMT");
			assertThat(gateway.get("/dated").all("date")).containsExactly("Sun, 06 Nov 1994 08:49:37 GMT");
		}
	}

}
