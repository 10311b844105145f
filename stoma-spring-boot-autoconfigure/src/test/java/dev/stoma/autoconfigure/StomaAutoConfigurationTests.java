package dev.stoma.autoconfigure;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import dev.stoma.Gateway;
import dev.stoma.GatewayErrorRenderer;
import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.GlobalPolicy;
import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Route;
import dev.stoma.RouteInfo;
import dev.stoma.Upstream;
import dev.stoma.internal.web.GatewayEngine;
import dev.stoma.internal.web.StomaWebFilter;
import dev.stoma.test.TestClock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.support.SimpleThreadScope;
import org.springframework.core.annotation.Order;
import org.springframework.http.MediaType;
import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class StomaAutoConfigurationTests {

	private static final Upstream TRAIL = (exchange) -> Mono
		.just(GatewayResponse.text(String.valueOf(exchange.request().header("x-trail"))));

	private final ReactiveWebApplicationContextRunner runner = new ReactiveWebApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(StomaAutoConfiguration.class, StomaStoreAutoConfiguration.class));

	@Test
	void beansAndPropertiesMakeOneGateway(CapturedOutput log) {
		this.runner.withUserConfiguration(Shop.class)
			.withPropertyValues("stoma.name=shop", "stoma.basePath=/api", "stoma.definitions.customer.type=mark",
					"stoma.routes.status.path=/status", "stoma.routes.status.without=late",
					"stoma.routes.status.policies[0].type=customer", "stoma.routes.status.policies[0].priority=1",
					"stoma.routes.status.policies[1].type=cors", "stoma.routes.status.policies[1].text=mine",
					"stoma.routes.status.upstream.handler=trail")
			.run((context) -> {
				assertThat(context.getBean(Gateway.class).routes()).extracting(RouteInfo::id)
					.containsExactlyInAnyOrder("orders", "status");
				WebTestClient client = client(context);
				client.get().uri("/api/orders/1").exchange().expectBody(String.class).isEqualTo("shop,marked,late");
				client.get().uri("/api/status").exchange().expectBody(String.class).isEqualTo("marked,shop,mine");
				client.get().uri("/status").exchange().expectBody(String.class).isEqualTo("application");
				assertThat(log).contains("serves 2 route", "policy 'idle'", "No route uses");
			});
	}

	@Test
	void definitionCannotShareABeansName() {
		this.runner.withBean("mine", Policy.class, () -> mark(() -> "a"))
			.withPropertyValues("stoma.definitions.mine=cors")
			.run((context) -> assertThat(context).getFailure()
				.rootCause()
				.hasMessageContaining("A Policy bean has this name too"));
	}

	@Test
	void servletApplicationIsRefused() {
		// Boot knows a servlet application by its session scope.
		this.runner
			.withInitializer((context) -> context.getBeanFactory().registerScope("session", new SimpleThreadScope()))
			.run((context) -> assertThat(context).getFailure().rootCause().hasMessageContaining("servlet application"));
	}

	@Test
	void builtInFactoriesAreBeans() {
		this.runner.run((context) -> assertThat(context.getBeansOfType(PolicyFactory.class).values())
			.extracting(PolicyFactory::type)
			.contains("cors", "rate-limit", "jwt-auth"));
	}

	@Test
	void settingsReachTheFilterAndItsErrors() {
		ReactiveWebApplicationContextRunner refusing = this.runner
			.withBean("refusing", Route.class,
					() -> Route.path("/**").handle((exchange) -> Mono.error(new GatewayException(418, "tea", "No"))))
			.withPropertyValues("stoma.errors.format=problem", "stoma.filter-order=7", "stoma.request-id-header=x-id");
		refusing.run((context) -> {
			assertThat(context.getBean(StomaWebFilter.class).getOrder()).isEqualTo(7);
			client(context).get()
				.uri("/")
				.exchange()
				.expectHeader()
				.contentType(MediaType.APPLICATION_PROBLEM_JSON)
				.expectHeader()
				.exists("x-id");
		});
		refusing.withBean(GatewayErrorRenderer.class, () -> (error, exchange) -> GatewayResponse.text(error.code()))
			.run((context) -> client(context).get().uri("/").exchange().expectBody(String.class).isEqualTo("tea"));
	}

	@Test
	void policiesGetTheClockBean() {
		TestClock clock = new TestClock();
		this.runner.withBean(Clock.class, () -> clock)
			.run((context) -> assertThat(context.getBean(GatewayEngine.class).services().environment().clock())
				.isSameAs(clock));
	}

	@Test
	void onlyFalseSwitchesItOff() {
		this.runner.withPropertyValues("stoma.enabled=false", "stoma.nonsense=1")
			.run((context) -> assertThat(context).hasNotFailed().doesNotHaveBean(Gateway.class));
		this.runner.withPropertyValues("stoma.enabled=ture", "stoma.store=disk", "stoma.debug-headers.enabled=true")
			.run((context) -> assertThat(
					new ConfigurationFailureAnalyzer().analyze(context.getStartupFailure()).getDescription())
				.contains("3 faults", "'enabled'", "memory, redis", "debug-headers.condition"));
	}

	@Test
	void shutdownWaitsForBackgroundWork() {
		Sinks.Empty<Void> work = Sinks.empty();
		this.runner.withBean("busy", Route.class, () -> Route.path("/**").handle((exchange) -> {
			exchange.background(work.asMono());
			return Mono.just(GatewayResponse.text("ok"));
		})).run((context) -> {
			client(context).get().uri("/").exchange().expectBody(String.class).isEqualTo("ok");
			CountDownLatch stopped = new CountDownLatch(1);
			context.getBean(GatewayLifecycle.class).stop(stopped::countDown);
			assertThat(stopped.await(100, TimeUnit.MILLISECONDS)).isFalse();
			work.tryEmitEmpty();
			assertThat(stopped.await(10, TimeUnit.SECONDS)).isTrue();
		});
	}

	private static WebTestClient client(ApplicationContext context) {
		return WebTestClient
			.bindToWebHandler((exchange) -> exchange.getResponse()
				.writeWith(Mono
					.just(exchange.getResponse().bufferFactory().wrap("application".getBytes(StandardCharsets.UTF_8)))))
			.webFilter(context.getBean(StomaWebFilter.class))
			.build();
	}

	private static Policy mark(Supplier<String> text) {
		return Policy.onRequest((exchange) -> {
			String trail = exchange.request().header("x-trail");
			exchange.request().header("x-trail", ((trail != null) ? trail + "," : "") + text.get());
		});
	}

	record Mark(@DefaultValue("marked") String text) {
	}

	static class Shop {

		@Bean
		Route orders(Policy customer) {
			return Route.path("/orders/**").policy(customer).to(TRAIL);
		}

		@Bean
		Upstream trail() {
			return TRAIL;
		}

		@Bean
		@GlobalPolicy
		@Order(200)
		Policy late() {
			return mark(() -> "late");
		}

		@Bean
		@GlobalPolicy
		@Order(5)
		Policy early(Gateway gateway) {
			return mark(gateway::name);
		}

		@Bean
		Policy idle() {
			return mark(() -> "idle");
		}

		@Bean
		PolicyFactory<Mark> markFactory() {
			return PolicyFactory.of("mark", Mark.class, (options, context) -> mark(options::text));
		}

		@Bean
		PolicyFactory<Mark> ownCors() {
			return PolicyFactory.of("cors", Mark.class, (options, context) -> mark(options::text));
		}

	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void aGatewayWithNoRoutesSaysWhereTheyGo(CapturedOutput output) {
		this.runner.withPropertyValues("stomma.routes.a.path=/a")
			.run((context) -> assertThat(output).contains("There are no routes. List them under stoma.routes"));
	}

}
