package dev.stoma.autoconfigure;

import dev.stoma.internal.policy.circuitbreaker.CircuitDirectory;
import dev.stoma.internal.support.Leases;
import dev.stoma.policy.resilience.Circuits;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.retry.RetryRegistry;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;

/**
 * What the resilience policies need. The registries stand in only for an application
 * without Resilience4j's own auto-configuration. They are lazy, which spares a gateway
 * with no such policy from loading that library.
 */
@AutoConfiguration(afterName = { "io.github.resilience4j.springboot3.bulkhead.autoconfigure.BulkheadAutoConfiguration",
		"io.github.resilience4j.springboot3.circuitbreaker.autoconfigure.CircuitBreakerAutoConfiguration",
		"io.github.resilience4j.springboot3.retry.autoconfigure.RetryAutoConfiguration",
		"io.github.resilience4j.springboot3.timelimiter.autoconfigure.TimeLimiterAutoConfiguration",
		"io.github.resilience4j.springboot.bulkhead.autoconfigure.BulkheadAutoConfiguration",
		"io.github.resilience4j.springboot.circuitbreaker.autoconfigure.CircuitBreakerAutoConfiguration",
		"io.github.resilience4j.springboot.retry.autoconfigure.RetryAutoConfiguration",
		"io.github.resilience4j.springboot.timelimiter.autoconfigure.TimeLimiterAutoConfiguration" })
@ConditionalOnProperty(name = "stoma.enabled", matchIfMissing = true)
@Import({ CircuitDirectory.class, Circuits.class })
public final class StomaResilienceAutoConfiguration {

	@Bean
	Leases stomaLeases() {
		return new Leases();
	}

	@Bean
	@Lazy
	@ConditionalOnMissingBean
	BulkheadRegistry stomaBulkheadRegistry() {
		return BulkheadRegistry.ofDefaults();
	}

	@Bean
	@Lazy
	@ConditionalOnMissingBean
	CircuitBreakerRegistry stomaCircuitBreakerRegistry() {
		return CircuitBreakerRegistry.ofDefaults();
	}

	@Bean
	@Lazy
	@ConditionalOnMissingBean
	RetryRegistry stomaRetryRegistry() {
		return RetryRegistry.ofDefaults();
	}

	@Bean
	@Lazy
	@ConditionalOnMissingBean
	TimeLimiterRegistry stomaTimeLimiterRegistry() {
		return TimeLimiterRegistry.ofDefaults();
	}

}
