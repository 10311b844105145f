package dev.stoma.internal.policy.resilience;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.stoma.Gateway;
import dev.stoma.policy.resilience.CircuitStateChangedEvent;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.Test;

import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.PropertySource;

import static org.assertj.core.api.Assertions.assertThat;

class ResilienceApplicationTests extends ResilienceSupport {

	private static final String INLINE = """
			stoma.routes.users:
			  path: /users/**
			  policies:
			    - bulkhead
			    - {type: circuit-breaker, failure-threshold: 1, key: "#{query('tenant')}"}
			    - {type: retry, max-retries: 1, base-delay: 1ms}
			    - timeout
			  upstream: ${UPSTREAM}
			""";

	private static final String CHANGED = """
			stoma.routes.users:
			  path: /users/**
			  policies: [{type: bulkhead, max-concurrent-calls: 7}]
			  upstream: ${UPSTREAM}
			""";

	private int port;

	private RawMessage get(String target) {
		try (RawConnection client = RawConnection.to(this.port)) {
			return client.request("GET", target, null);
		}
	}

	@Test
	void instancesShowInResilience4jsMetersAndEndpoints() throws IOException {
		RawServer server = closing(new RawServer()).answers(503, "down");
		List<PropertySource<?>> sources = List.of(DocsExample.properties("inline", INLINE),
				DocsExample.properties("manual", DocsExample.of(getClass())));
		ConfigurableApplicationContext context = closing(new SpringApplicationBuilder(Application.class)
			.properties("server.port=0", "server.address=127.0.0.1", "UPSTREAM=" + server.url(),
					"management.endpoints.web.exposure.include=*")
			.initializers((starting) -> sources.forEach(starting.getEnvironment().getPropertySources()::addFirst))
			.run());
		this.port = context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
		assertThat(get("/users/1?tenant=ann").header("x-retry-count")).isEqualTo("1");
		assertThat(get("/orders/1").header("x-retry-count")).isEqualTo("2");
		assertThat(get("/orders/1").text()).isEqualTo("down");
		assertThat(get("/orders/1").text()).contains("circuit_open");

		assertThat(get("/actuator/circuitbreakers").text()).contains("stoma-users-circuit-breaker-ann", "backend",
				"OPEN");
		assertThat(get("/actuator/circuitbreakerevents").text()).contains("The upstream answered 503");
		assertThat(get("/actuator/retries").text()).contains("stoma-users-retry");
		assertThat(get("/actuator/bulkheads").text()).contains("stoma-users-bulkhead");
		assertThat(get("/actuator/timelimiters").text()).contains("stoma-users-timeout");
		MeterRegistry meters = context.getBean(MeterRegistry.class);
		String circuit = "stoma-users-circuit-breaker-ann";
		assertThat(
				meters.get("resilience4j.circuitbreaker.state").tags("name", circuit, "state", "open").gauge().value())
			.isOne();
		assertThat(meters.get("resilience4j.retry.calls")
			.tags("name", "backend", "kind", "failed_with_retry")
			.functionCounter()
			.count()).isEqualTo(2);
		assertThat(meters.get("resilience4j.timelimiter.calls")
			.tags("name", "stoma-users-timeout", "kind", "successful")
			.counter()
			.count()).isOne();
		assertThat(meters.get("resilience4j.bulkhead.max.allowed.concurrent.calls")
			.tags("name", "stoma-users-bulkhead")
			.gauge()
			.value()).isEqualTo(100);
		eventually(() -> assertThat(context.getBean(Application.class).opened).containsExactlyInAnyOrder(circuit,
				"backend"));

		context.getEnvironment().getPropertySources().replace("inline", DocsExample.properties("inline", CHANGED));
		context.getBean(Gateway.class).reload().block();
		eventually(() -> assertThat(meters.find("resilience4j.circuitbreaker.state").tags("name", circuit).meters())
			.isEmpty());
		assertThat(meters.get("resilience4j.bulkhead.max.allowed.concurrent.calls")
			.tags("name", "stoma-users-bulkhead")
			.gauge()
			.value()).isEqualTo(7);
	}

	@Configuration(proxyBeanMethods = false)
	@EnableAutoConfiguration
	static class Application {

		final List<String> opened = new CopyOnWriteArrayList<>();

		@EventListener
		void changed(CircuitStateChangedEvent event) {
			this.opened.add(event.name());
		}

	}

}
