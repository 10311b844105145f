package dev.stoma.internal.upstream;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.RouteInfo;
import dev.stoma.autoconfigure.StomaAutoConfiguration;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Flux;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClient;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.awaitility.Awaitility.await;

/** {@code lb://} and {@code stoma.discovery} on Spring Cloud's real balancer. */
@ExtendWith(OutputCaptureExtension.class)
class SpringCloudTests {

	private static final Map<String, List<ServiceInstance>> REGISTRY = new ConcurrentHashMap<>();

	private static final AtomicInteger READINGS = new AtomicInteger();

	private static final TestClock CLOCK = new TestClock();

	private static final String KEY = "X-Api-Key: 0123456789abcdef0123";

	private static volatile boolean registryDown;

	private static final RawServer A = new RawServer();

	private static final RawServer B = new RawServer();

	private static ConfigurableApplicationContext application;

	private static Path file;

	@BeforeAll
	static void start(@TempDir Path folder) throws IOException {
		for (String service : List.of("sticky", "hinted", "metered", "retried", "shop-first", "shop-guarded",
				"shop-off", "shop-internal", "shop-gateway", "shop-a/b", "billing")) {
			register(service, A.port(), B.port());
		}
		register("flaky", A.port(), URI.create(RawServer.deadUrl()).getPort());
		file = Files.writeString(folder.resolve("gateway.yml"), DocsExample.of(SpringCloudTests.class)
			.replace("${SHOP_KEY}", KEY.substring(11))
			.replace("30s", "20ms") + """
					  routes:
					    sticky: {path: /sticky, upstream: "lb://sticky"}
					    hinted: {path: /hinted, upstream: "lb://hinted"}
					    flaky: {path: /flaky, upstream: "lb://flaky/v1"}
					    retried: {path: /retried, upstream: "lb://retried", policies: [{type: retry, max-retries: 1}]}
					    metered: {path: "/metered/{id}", upstream: "lb://metered"}
					    nobody: {path: /nobody, upstream: "lb://nobody"}
					    guarded: {path: /guarded/**, upstream: "lb://SHOP-GUARDED"}
					    retired: {path: /retired/**, upstream: "lb://shop-off", enabled: false}
					""");
		application = SpringApplication.run(Application.class, "--server.port=0", "--server.address=127.0.0.1",
				"--spring.main.banner-mode=off", "--test.libraries=cloud", "--spring.config.location=file:" + file,
				"--spring.application.name=shop-gateway",
				"--spring.cloud.loadbalancer.configurations=request-based-sticky-session",
				"--spring.cloud.loadbalancer.cache.enabled=false",
				"--spring.cloud.loadbalancer.clients.sticky.sticky-session.add-service-instance-cookie=true",
				"--spring.cloud.loadbalancer.hint.hinted=b",
				"--spring.cloud.loadbalancer.stats.micrometer.enabled=true");
		assertThat(routeIds()).contains("discovery.shop-first");
	}

	@AfterAll
	static void stop() {
		application.close();
		A.close();
		B.close();
	}

	@BeforeEach
	void answer() {
		A.answers(200, "a");
		B.answers(200, "b");
	}

	private static void register(String service, int... ports) {
		REGISTRY.put(service, IntStream.range(0, ports.length).<ServiceInstance>mapToObj((i) -> {
			String id = (i == 0) ? "a" : "b";
			return new DefaultServiceInstance(id, service, "127.0.0.1", ports[i], false, Map.of("hint", id));
		}).toList());
	}

	private static RawConnection connect() {
		return RawConnection.to(application.getEnvironment().getRequiredProperty("local.server.port", Integer.class));
	}

	private static RawMessage get(String target, String... headers) {
		try (RawConnection client = connect()) {
			return client.request("GET", target, null, headers);
		}
	}

	private static String answers(String target, String... headers) {
		return IntStream.range(0, 4)
			.mapToObj((i) -> get(target, headers).text())
			.sorted()
			.collect(Collectors.joining());
	}

	private static List<String> routeIds() {
		return application.getBean(Gateway.class).routes().stream().map(RouteInfo::id).toList();
	}

	private static MeterRegistry meters() {
		return application.getBean(MeterRegistry.class);
	}

	private static long failures(String service) {
		return meters().find("loadbalancer.requests.failed")
			.tag("serviceId", service)
			.timers()
			.stream()
			.mapToLong(Timer::count)
			.sum();
	}

	private static void awaitReadings() {
		int before = READINGS.get();
		await().until(() -> READINGS.get() > before + 1);
	}

	@Test
	void aStickyCookiePicksTheInstanceAndTheUpstreamIsToldOfIt() {
		assertThat(answers("/sticky")).isEqualTo("aabb");
		assertThat(A.last().header("cookie")).isEqualTo("sc-lb-instance-id=a");
		assertThat(answers("/sticky", "Cookie: x=1; sc-lb-instance-id=b")).isEqualTo("bbbb");
		assertThat(B.last().all("cookie")).containsExactly("x=1; sc-lb-instance-id=b");
	}

	@Test
	void hintsComeFromTheHeaderOrElseTheProperties() {
		assertThat(answers("/hinted")).isEqualTo("bbbb");
		assertThat(answers("/hinted", "X-SC-LB-Hint: a")).isEqualTo("aaaa");
	}

	@Test
	void aDeadInstanceIsPausedEvenForAClientThatSticksToIt() {
		assertThat(answers("/flaky", "Cookie: sc-lb-instance-id=b") + answers("/flaky")).isEqualTo("aaaaaaaa");
		assertThat(failures("flaky")).isEqualTo(1);
		assertThat(A.last().target()).isEqualTo("/v1/flaky");
		CLOCK.advance(Duration.ofSeconds(1));
		assertThat(answers("/flaky")).isEqualTo("aaaa");
		assertThat(failures("flaky")).isEqualTo(2);
	}

	@Test
	void aRetryGoesElsewhereAndASignInStays() {
		A.answers(503, "a");
		assertThat(answers("/retried", "Cookie: sc-lb-instance-id=a")).isEqualTo("bbbb");
		A.answers(200, "a");
		try (RawConnection client = connect()) {
			assertThat(IntStream.range(0, 4)
				.mapToObj((i) -> client.request("GET", "/retried", null, "Authorization: NTLM abc").text())
				.distinct()).hasSize(1);
		}
	}

	@Test
	void itsMetersCountByPatternAndNoRequestStaysActive() {
		answers("/metered/7");
		assertThat(meters().get("loadbalancer.requests.success")
			.tags("serviceId", "metered", "uri", "/metered/{id}", "status", "200")
			.timers()).map(Timer::count).containsExactly(2L, 2L);
		assertThat(get("/nobody").text()).contains("upstream_unavailable");
		assertThat(meters().get("loadbalancer.requests.discard").tag("serviceId", "nobody").counter().count())
			.isEqualTo(1);

		Stream.of(A, B).forEach((server) -> server.script((connection, request) -> connection.awaitClose()));
		DoubleSupplier active = () -> meters().get("loadbalancer.requests.active")
			.tag("serviceId", "metered")
			.gauges()
			.stream()
			.mapToDouble(Gauge::value)
			.sum();
		try (RawConnection client = connect()) {
			client.head("GET", "/metered/8");
			await().until(() -> active.getAsDouble() == 1);
		}
		await().until(() -> active.getAsDouble() == 0);
	}

	@Test
	void onlyTheServicesAskedForGetRoutesAndThoseAreGuarded() {
		assertThat(routeIds()).filteredOn((id) -> id.startsWith("discovery")).containsExactly("discovery.shop-first");
		assertThat(get("/services/shop-first/items").status()).isEqualTo(401);
		RawServer answered = get("/services/shop-first/items?q=1", KEY).text().equals("a") ? A : B;
		assertThat(List.of(answered.last().target(), answered.last().header("x-forwarded-prefix")))
			.containsExactly("/items?q=1", "/services/shop-first");
	}

	@Test
	void routesFollowTheRegistryAndOutlastItsFailures(CapturedOutput log) {
		register("Shop-New", B.port());
		await().until(() -> get("/services/shop-new/x", KEY).status() == 200);
		registryDown = true;
		awaitReadings();
		application.getBean(Gateway.class).reload().block();
		assertThat(routeIds()).contains("discovery.shop-new");
		assertThat(log.getAll()).containsOnlyOnce("reading the list of services failed");
		REGISTRY.remove("Shop-New");
		registryDown = false;
		await().until(() -> get("/services/shop-new/x", KEY).status() == 404);
	}

	@Test
	void aReloadChangesWhichServicesHaveRoutes() throws IOException {
		String before = Files.readString(file);
		Files.writeString(file, before.replace("\"shop-*\"", "billing"));
		application.getBean(Gateway.class).reload().block();
		assertThat(routeIds()).doesNotContain("discovery.shop-first");
		await().until(() -> routeIds().contains("discovery.billing"));
		Files.writeString(file, before);
		application.getBean(Gateway.class).reload().block();
		await().until(() -> routeIds().contains("discovery.shop-first"));
	}

	@Test
	void faultsDoNotWaitForAService() {
		assertThatRuntimeException()
			.isThrownBy(() -> TestGateway.builder().yaml("stoma.discovery: {path: '/a/**', interval: 0s}").build())
			.withMessageContainingAll("discovery.services", "discovery.path", "discovery.interval");
		assertThatRuntimeException()
			.isThrownBy(() -> TestGateway.builder()
				.yaml("stoma.discovery: {services: [a], policies: [{type: rate-limit, max: 0}]}")
				.build())
			.withMessageContaining("'max'");
		new ReactiveWebApplicationContextRunner().withConfiguration(AutoConfigurations.of(StomaAutoConfiguration.class))
			.withPropertyValues("stoma.discovery.services=a")
			.run((context) -> assertThat(context).getFailure()
				.rootCause()
				.hasMessageContaining("ReactiveDiscoveryClient"));
	}

	@EnableAutoConfiguration
	@LoadBalancerClient(name = "hinted", configuration = Hints.class)
	static class Application {

		@Bean
		Clock clock() {
			return CLOCK;
		}

		@Bean
		ReactiveDiscoveryClient registry() {
			return new ReactiveDiscoveryClient() {

				@Override
				public String description() {
					return "test";
				}

				@Override
				public Flux<ServiceInstance> getInstances(String service) {
					return Flux.fromIterable(REGISTRY.getOrDefault(service, List.of()));
				}

				@Override
				public Flux<String> getServices() {
					READINGS.incrementAndGet();
					return registryDown ? Flux.error(new IOException("down")) : Flux.fromIterable(REGISTRY.keySet());
				}

			};
		}

	}

	static class Hints {

		@Bean
		ServiceInstanceListSupplier hints(ConfigurableApplicationContext context) {
			return ServiceInstanceListSupplier.builder().withDiscoveryClient().withHints().build(context);
		}

	}

}
