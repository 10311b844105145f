package dev.stoma.internal.policy.requestlog;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.internal.support.body.Json;
import dev.stoma.policy.observability.RequestLog;
import dev.stoma.test.TestGateway;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;
import org.springframework.util.unit.DataSize;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class RequestLogTests {

	private final List<Map<String, Object>> entries = new CopyOnWriteArrayList<>();

	private RequestLog log() {
		return RequestLog.create().sink(entry -> this.entries.add(entry.toMap()));
	}

	private static Disposable send(TestGateway gateway, MockServerHttpRequest request) {
		return gateway.filter().filter(MockServerWebExchange.from(request), exchange -> Mono.empty()).subscribe();
	}

	private static void get(TestGateway gateway) {
		send(gateway, MockServerHttpRequest.get("http://localhost/").build());
	}

	private Object logged(RequestLog log, String type, String body) {
		try (TestGateway gateway = TestGateway.of(log.logRequestBody(true))) {
			send(gateway, MockServerHttpRequest.post("http://localhost/").header("content-type", type).body(body));
			assertThat(gateway.upstream().last().text()).isEqualTo(body);
		}
		return this.entries.get(this.entries.size() - 1).get("requestBody");
	}

	@Test
	void describesTheRequestAsItArrivedAndItsOutcome() {
		Policy inner = Policy.onRequest(exchange -> {
			exchange.request().path("/moved");
			exchange.attribute("retry.count", 2);
			throw new GatewayException(403, "forbidden", "No");
		});
		try (TestGateway gateway = TestGateway.builder()
			.policies(log().field("code", "#{status}").field("broken", "#{header('x').length()}"), inner)
			.routes(Route.path("/users/{id}").id("users"))
			.build()) {
			send(gateway,
					MockServerHttpRequest.get("http://localhost/users/7?token=abc")
						.remoteAddress(new InetSocketAddress("127.0.0.9", 1))
						.header("user-agent", "curl")
						.header("x-forwarded-for", "10.0.0.1")
						.header("traceparent", "00-" + "a".repeat(32) + "-" + "b".repeat(16) + "-01")
						.build());
		}
		assertThat(this.entries).hasSize(1);
		assertThat(this.entries.get(0)).containsEntry("path", "/users/7")
			.containsEntry("statusCode", 403)
			.containsEntry("error", "forbidden")
			.containsEntry("retries", 2)
			.containsEntry("clientIp", "127.0.0.9")
			.containsEntry("userAgent", "curl")
			.containsEntry("routeId", "users")
			.containsEntry("routePath", "/users/{id}")
			.containsEntry("traceId", "a".repeat(32))
			.containsEntry("extra", Map.of("code", 403))
			.containsKeys("timestamp", "requestId", "durationMs", "gatewayName", "upstream", "responseBytes");
	}

	@Test
	void clientThatLeavesIs499() {
		try (TestGateway gateway = TestGateway.of(log())) {
			gateway.upstream().always(exchange -> Mono.never());
			send(gateway, MockServerHttpRequest.get("http://localhost/").build()).dispose();
		}
		assertThat(this.entries.get(0)).containsEntry("statusCode", 499).doesNotContainKey("responseBytes");
	}

	@Test
	void redactsJsonAndForms() {
		assertThat(Json.text(logged(log().redactPaths("cards.number", "*.pin"), "application/json",
				"{\"cards\":[{\"number\":1,\"kind\":\"visa\"}],\"a\":{\"PIN\":1,\"accessToken\":{\"x\":1}},\"pin\":2}")))
			.isEqualTo("{\"cards\":[{\"number\":\"[REDACTED]\",\"kind\":\"visa\"}],"
					+ "\"a\":{\"PIN\":\"[REDACTED]\",\"accessToken\":\"[REDACTED]\"},\"pin\":2}");
		assertThat(logged(log(), "application/x-www-form-urlencoded", "user=a+b&pass%77ord=x&t=1&t=2"))
			.isEqualTo(Map.of("user", "a b", "password", "[REDACTED]", "t", List.of("1", "2")));
	}

	@Test
	void omitsWhatItCannotRedact() {
		assertThat(logged(log().maxBodyLength(DataSize.ofBytes(20)), "application/json",
				"{\"password\":\"hunter2\",\"b\":1}"))
			.isEqualTo("[omitted]");
		assertThat(logged(log(), "application/json", "{\"password\":\"hunter2\"")).isEqualTo("[omitted]");
		assertThat(logged(log(), "application/x-www-form-urlencoded", "{\"password\":\"aGk=\"}"))
			.isEqualTo("[omitted]");
		assertThat(logged(log(), "image/png", "abc")).isEqualTo("[omitted]");
	}

	@Test
	void cutsTextBetweenCharacters() {
		assertThat(logged(log().maxBodyLength(DataSize.ofBytes(4)), "text/plain;charset=UTF-8", "caf\u00e9s"))
			.isEqualTo("caf...[truncated]");
		assertThat(logged(log().logResponseBody(true), "text/plain", "whole")).isEqualTo("whole");
		assertThat(this.entries.get(1)).containsEntry("responseBody", "ok").containsEntry("responseBytes", 2L);
	}

	@Test
	void writesOneJsonLineOrPairsOffTheCallersThread() {
		ch.qos.logback.classic.Logger logger = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("test.access");
		ListAppender<ILoggingEvent> lines = new ListAppender<>() {
			@Override
			protected void append(ILoggingEvent event) {
				event.prepareForDeferredProcessing();
				super.append(event);
			}
		};
		lines.start();
		logger.setLevel(Level.INFO);
		logger.setAdditive(false);
		logger.addAppender(lines);
		try (TestGateway gateway = TestGateway.of(
				RequestLog.create().logger("test.access").fields(exchange -> Map.of("note", "a\nb\u2028")),
				RequestLog.create().logger("test.access").format(RequestLog.Format.KEY_VALUE).name("pairs"))) {
			get(gateway);
		}
		assertThat(lines.list.get(0).getFormattedMessage()).startsWith("{\"timestamp\":")
			.endsWith("\"extra\":{\"note\":\"a\\nb\\u2028\"}}");
		assertThat(lines.list.get(0).getThreadName()).isEqualTo("stoma-request-log");
		assertThat(lines.list.get(1).getKeyValuePairs()).map(Object::toString).contains("statusCode=\"200\"");
	}

	@Test
	void stuckSinkDelaysNoRequestAndOverflowIsCounted() {
		SimpleMeterRegistry registry = new SimpleMeterRegistry();
		CompletableFuture<Void> gate = new CompletableFuture<>();
		AtomicInteger written = new AtomicInteger();
		RequestLog log = RequestLog.create().sink(entry -> {
			gate.join();
			if (written.incrementAndGet() == 1) {
				throw new IllegalStateException("The first entry fails");
			}
		});
		try (TestGateway gateway = TestGateway.builder()
			.bean("registry", registry)
			.routes(Route.path("/").id("r").policy(log).handle(exchange -> Mono.just(GatewayResponse.of(204))))
			.build()) {
			WebFilter filter = gateway.filter();
			ServerWebExchange request = MockServerWebExchange.from(MockServerHttpRequest.get("http://localhost/"));
			for (int i = 0; i < 10_005; i++) {
				filter
					.filter(MockServerWebExchange.from((MockServerHttpRequest) request.getRequest()),
							exchange -> Mono.empty())
					.subscribe();
			}
			gate.complete(null);
		}
		assertThat(written).hasValue(10_000);
		assertThat(registry.get("gateway.log.dropped").counter().count()).isEqualTo(5);
	}

	@Test
	void reportsFaultyOptions() {
		assertThatThrownBy(
				() -> TestGateway.of(RequestLog.create().maxBodyLength(DataSize.ofBytes(0)).redactPaths("items[*].id")))
			.hasMessageContainingAll("max-body-length", "redact-paths");
	}

}
