package dev.stoma.internal.policy.resilience;

import java.time.Duration;

import dev.stoma.test.TestGateway;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

class ResilienceOptionsTests {

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			textBlock = """
					timeout, duration: 0                              | duration             | from 1ms
					timeout, idle-timeout: 0ms                        | idle-timeout         | from 1ms
					timeout, status-code: 200                         | status-code          | from 400 to 599
					timeout, instance: none                           | instance             | resilience4j.timelimiter.instances
					timeout, instance: none, duration: 1s             | duration             | Cannot be combined
					retry, max-retries: -1                            | max-retries          | from 0 to 100
					retry, budget: 20                                 | budget               | from 0 to 1
					retry, retry-on: [5]                              | retry-on             | from 200 to 599
					retry, retry-methods: ['GET PUT']                 | retry-methods        | not an HTTP method
					retry, retry-count-header: content-length         | retry-count-header   | header name
					retry, instance: none, backoff: fixed             | backoff              | Cannot be combined
					circuit-breaker, failure-threshold: 0             | failure-threshold    | from 1 to
					circuit-breaker, reset-timeout: 0                 | reset-timeout        | from 1ms
					circuit-breaker, max-keys: 0                      | max-keys             | from 1 to
					circuit-breaker, instance: def                    | instance             | Did you mean 'deaf'
					circuit-breaker, instance: deaf                   | instance             | would never open
					circuit-breaker, instance: deaf, half-open-max: 2 | half-open-max        | Cannot be combined
					bulkhead, max-concurrent-calls: 0                 | max-concurrent-calls | from 1 to
					bulkhead, instance: waiting                       | instance             | max-wait-duration
					latency-injection                                 | delay                | Give the pause
					latency-injection, delay: 1s, jitter: 1.5         | jitter               | from 0 to 1
					fallback                                          | upstream             | Give either
					fallback, upstream: 'http://localhost', body: x   | upstream             | Give either
					fallback, status: 99                              | status               | from 200 to 599
					""")
	void aFaultNamesRoutePolicyAndOption(String options, String option, String problem) {
		CircuitBreakerRegistry breakers = CircuitBreakerRegistry.ofDefaults();
		breakers.circuitBreaker("deaf",
				CircuitBreakerConfig.custom().recordExceptions(ArithmeticException.class).build());
		BulkheadRegistry bulkheads = BulkheadRegistry.ofDefaults();
		bulkheads.bulkhead("waiting", BulkheadConfig.custom().maxWaitDuration(Duration.ofMillis(5)).build());
		assertThatThrownBy(() -> TestGateway.builder()
			.bean("breakers", breakers)
			.bean("bulkheads", bulkheads)
			.yaml("stoma.routes.orders: {path: /x, policies: [{type: " + options + "}]}")
			.build()).hasMessageContainingAll("orders", options.split(",")[0], option, problem);
	}

}
