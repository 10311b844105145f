package dev.stoma.actuate;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.observability.LogEntry;
import dev.stoma.policy.observability.RequestLog;
import dev.stoma.policy.resilience.Fallback;
import dev.stoma.policy.resilience.RetryPolicy;
import dev.stoma.policy.traffic.HttpCallout;
import dev.stoma.policy.traffic.RateLimit;
import dev.stoma.policy.transform.Aggregate;
import dev.stoma.testing.RawServer;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SpanProcessor;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class TracingTests {

	private static final String CALLER_SPAN = "00f067aa0ba902b7";

	private static final InMemorySpanExporter SPANS = InMemorySpanExporter.create();

	private static final List<LogEntry> LOG = new CopyOnWriteArrayList<>();

	/** The {@code traceparent} and {@code tracestate} of each request upstream. */
	private static final List<String> PROPAGATED = new CopyOnWriteArrayList<>();

	private static final AtomicInteger TRACES = new AtomicInteger();

	private static DisposableServer upstream;

	private static ConfigurableApplicationContext application;

	private static WebTestClient client;

	private final String traceId = "%032x".formatted(TRACES.incrementAndGet());

	@BeforeAll
	static void start() {
		upstream = HttpServer.create().host("127.0.0.1").handle((request, response) -> {
			PROPAGATED
				.add(request.requestHeaders().getAll("traceparent") + " " + request.requestHeaders().get("tracestate"));
			String last = request.path().substring(request.path().lastIndexOf('/') + 1);
			return last.equals("stall") ? Mono.never() : response.status(Integer.parseInt(last)).send();
		}).bindNow();
		application = SpringApplication.run(Application.class, "--server.port=0", "--server.address=127.0.0.1",
				"--spring.main.banner-mode=off", "--test.libraries=tracing", "--stoma.tracing.policy-spans=true",
				"--management.tracing.sampling.probability=1", "--management.endpoints.web.exposure.include=stoma");
		client = WebTestClient.bindToServer()
			.baseUrl("http://127.0.0.1:" + application.getEnvironment().getProperty("local.server.port"))
			.responseTimeout(Duration.ofSeconds(20))
			.build();
	}

	@AfterAll
	static void stop() {
		application.close();
		upstream.disposeNow();
	}

	@BeforeEach
	void forget() {
		PROPAGATED.clear();
	}

	/** Gives the response's {@code traceparent}. */
	private String get(String path, String flags, int status) {
		return client.get()
			.uri(path)
			.header("traceparent", "00-" + this.traceId + "-" + CALLER_SPAN + "-" + flags)
			.header("tracestate", "vendor=1")
			.exchange()
			.expectStatus()
			.isEqualTo(status)
			.expectBody()
			.returnResult()
			.getResponseHeaders()
			.getFirst("traceparent");
	}

	private List<SpanData> spans(SpanKind kind) {
		return SPANS.getFinishedSpanItems()
			.stream()
			.filter(span -> span.getTraceId().equals(this.traceId) && span.getKind() == kind)
			.toList();
	}

	private SpanData serverSpan() {
		return await().pollInterval(Duration.ofMillis(5))
			.until(() -> spans(SpanKind.SERVER), spans -> !spans.isEmpty())
			.get(0);
	}

	private static String tag(SpanData span, String name) {
		return span.getAttributes().get(AttributeKey.stringKey(name));
	}

	@Test
	void continuesTheCallersTraceThroughPoliciesToTheUpstream() {
		String returned = get("/users/404", "01", 404);
		SpanData server = serverSpan();
		SpanData call = spans(SpanKind.CLIENT).get(0);
		List<SpanData> policies = spans(SpanKind.INTERNAL);
		assertThat(server.getName()).isEqualTo("http get /users/{id}");
		assertThat(tag(server, "stoma.route")).isEqualTo("users");
		assertThat(returned).isEqualTo("00-" + this.traceId + "-" + server.getSpanId() + "-01");
		assertThat(policies).map(SpanData::getName).containsExactly("policy:retry", "policy:request-log");
		assertThat(tag(policies.get(0), "policy.priority")).isEqualTo("90");
		assertThat(Stream.of(call, policies.get(0), policies.get(1), server).map(SpanData::getParentSpanId))
			.containsExactly(policies.get(0).getSpanId(), policies.get(1).getSpanId(), server.getSpanId(), CALLER_SPAN);
		assertThat(PROPAGATED).containsExactly("[00-" + this.traceId + "-" + call.getSpanId() + "-01] vendor=1");
		assertThat(tag(call, "server.port")).isEqualTo(Integer.toString(upstream.port()));
		assertThat(List.of(server, call)).noneMatch(span -> span.getStatus().getStatusCode() == StatusCode.ERROR);
		await().untilAsserted(() -> assertThat(LOG)
			.anySatisfy(entry -> assertThat(entry.toMap()).containsEntry("traceId", this.traceId)
				.containsEntry("spanId", server.getSpanId())));
	}

	@Test
	void eachAttemptHasASpanAndServerErrorsFailThem() {
		get("/users/503", "01", 503);
		assertThat(serverSpan().getStatus().getStatusCode()).isEqualTo(StatusCode.ERROR);
		assertThat(spans(SpanKind.CLIENT)).hasSize(2)
			.allMatch(span -> span.getStatus().getStatusCode() == StatusCode.ERROR);
		assertThat(PROPAGATED).hasSize(2).doesNotHaveDuplicates();
	}

	@Test
	void eachPartOfAnAggregateHasASpan() {
		get("/joined", "01", 200);
		serverSpan();
		assertThat(spans(SpanKind.CLIENT)).hasSize(2)
			.map(SpanData::getParentSpanId)
			.containsOnly(spans(SpanKind.INTERNAL).get(0).getSpanId());
		assertThat(PROPAGATED).hasSize(2).doesNotHaveDuplicates();
	}

	@Test
	void callThatTimesOutFailsAndItsStandInHasASpanToo() {
		get("/spare/stall", "01", 200);
		assertThat(serverSpan().getStatus().getStatusCode()).isNotEqualTo(StatusCode.ERROR);
		assertThat(spans(SpanKind.CLIENT)).map(span -> tag(span, "error.type"))
			.containsExactly("gateway_timeout", null);
	}

	@Test
	void aSideCallHasASpanThatShowsOnlyItsServer() {
		get("/called/200", "01", 200);
		serverSpan();
		SpanData call = spans(SpanKind.CLIENT).stream()
			.filter(span -> span.getName().equals("http get"))
			.findFirst()
			.orElseThrow();
		assertThat(tag(call, "http.url")).isEqualTo("http://127.0.0.1:" + upstream.port());
		assertThat(call.getAttributes().toString()).doesNotContain("hunter2");
		assertThat(PROPAGATED.get(0)).contains(this.traceId + "-" + call.getSpanId());
	}

	@Test
	void aPoolsSpanNamesTheAddressThatAnswered() {
		get("/pool/200", "01", 200);
		serverSpan();
		assertThat(spans(SpanKind.CLIENT)).map(span -> tag(span, "server.address") + ":" + tag(span, "server.port"))
			.containsExactly("127.0.0.1:" + upstream.port());
	}

	@Test
	void everyLineOfTracestateGoesOn() {
		client.get()
			.uri("/users/200")
			.header("traceparent", "00-" + this.traceId + "-" + CALLER_SPAN + "-01")
			.header("tracestate", "a=1,b=2", "c=3 , a=old")
			.exchange()
			.expectStatus()
			.isOk()
			.expectBody();
		assertThat(PROPAGATED).singleElement().asString().endsWith("] a=1,b=2,c=3");
	}

	@Test
	void keepsTheCallersDecisionNotToSample() {
		assertThat(get("/users/200", "00", 200)).matches("00-" + this.traceId + "-\\w{16}-00");
		assertThat(PROPAGATED).singleElement().asString().matches("\\[00-" + this.traceId + "-\\w{16}-00] vendor=1");
		assertThat(spans(SpanKind.CLIENT)).isEmpty();
	}

	@Test
	void bootsRequestTimerCarriesThePattern() {
		get("/users/201", "01", 201);
		PrometheusMeterRegistry registry = application.getBean(PrometheusMeterRegistry.class);
		await().untilAsserted(() -> assertThat(registry.scrape()).contains("status=\"201\",uri=\"/users/{id}\"} 1")
			.doesNotContain("/users/201", "stoma_route"));
	}

	@Test
	void endpointIsReadOnlyByDefault() {
		client.get().uri("/actuator/stoma/routes").exchange().expectStatus().isOk().expectBody();
		client.post().uri("/actuator/stoma/reload").exchange().expectStatus().is4xxClientError().expectBody();
		client.delete().uri("/actuator/stoma/cache?all=true").exchange().expectStatus().is4xxClientError().expectBody();
	}

	@EnableAutoConfiguration
	static class Application {

		private final String url = "http://127.0.0.1:" + upstream.port();

		@Bean
		SpanProcessor recorder() {
			return SimpleSpanProcessor.create(SPANS);
		}

		@Bean
		Route users() {
			return Route.path("/users/{id}")
				.policy(RequestLog.create().sink(LOG::add))
				.policy(RateLimit.of(1, Duration.ofMinutes(1)).when("false"))
				.policy(RetryPolicy.create().maxRetries(1))
				.to(Upstream.url(this.url));
		}

		@Bean
		Route called() {
			return Route.path("/called/*").policy(HttpCallout.of(this.url + "/hunter2/200?key=hunter2")).to(this.url);
		}

		@Bean
		Route joined() {
			return Route.path("/joined")
				.policy(Aggregate.create()
					.part("a", Aggregate.Part.of(Upstream.url(this.url), "/200"))
					.part("b", Aggregate.Part.of(Upstream.url(this.url), "/204")));
		}

		@Bean
		Route pool() {
			return Route.path("/pool/*").to(Upstream.urls(RawServer.deadUrl(), this.url));
		}

		@Bean
		Route spare() {
			return Route.path("/spare/*")
				.policy(Fallback.to(Upstream.handler(exchange -> Mono.just(GatewayResponse.of(200)))))
				.to(Upstream.url(this.url).responseTimeout(Duration.ofMillis(100)));
		}

	}

}
