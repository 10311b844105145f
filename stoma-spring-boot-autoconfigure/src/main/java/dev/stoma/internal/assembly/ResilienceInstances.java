package dev.stoma.internal.assembly;

import java.util.List;

import dev.stoma.Gateway;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.common.CompositeCustomizer;
import io.github.resilience4j.common.CustomizerWithName;
import io.github.resilience4j.common.bulkhead.configuration.CommonBulkheadConfigurationProperties;
import io.github.resilience4j.common.circuitbreaker.configuration.CommonCircuitBreakerConfigurationProperties;
import io.github.resilience4j.common.retry.configuration.CommonRetryConfigurationProperties;
import io.github.resilience4j.common.timelimiter.configuration.CommonTimeLimiterConfigurationProperties;
import io.github.resilience4j.retry.RetryRegistry;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.context.properties.bind.Binder;

/**
 * Creates the instances under {@code resilience4j.*}, as Resilience4j's
 * auto-configuration would.
 */
final class ResilienceInstances {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private ResilienceInstances() {
	}

	static void register(Binder binder, BeanFactory beans) {
		try {
			create(binder, beans);
		}
		catch (RuntimeException ex) {
			// It is a fault only if a policy names one of them.
			logger.warn("The instances under resilience4j could not all be created", ex);
		}
	}

	private static void create(Binder binder, BeanFactory beans) {
		binder.bind("resilience4j.bulkhead", CommonBulkheadConfigurationProperties.class)
			.ifBound((section) -> section.getInstances()
				.forEach((name, instance) -> beans.getBean(BulkheadRegistry.class)
					.bulkhead(name, section.createBulkheadConfig(instance, noCustomizers(), name))));
		binder.bind("resilience4j.circuitbreaker", CommonCircuitBreakerConfigurationProperties.class)
			.ifBound((section) -> section.getInstances()
				.forEach((name, instance) -> beans.getBean(CircuitBreakerRegistry.class)
					.circuitBreaker(name, section.createCircuitBreakerConfig(name, instance, noCustomizers()))));
		binder.bind("resilience4j.retry", CommonRetryConfigurationProperties.class)
			.ifBound((section) -> section.getInstances()
				.forEach((name, instance) -> beans.getBean(RetryRegistry.class)
					.retry(name, section.createRetryConfig(instance, noCustomizers(), name))));
		binder.bind("resilience4j.timelimiter", CommonTimeLimiterConfigurationProperties.class)
			.ifBound((section) -> section.getInstances()
				.forEach((name, instance) -> beans.getBean(TimeLimiterRegistry.class)
					.timeLimiter(name, section.createTimeLimiterConfig(name, instance, noCustomizers()))));
	}

	private static <T extends CustomizerWithName> CompositeCustomizer<T> noCustomizers() {
		return new CompositeCustomizer<>(List.of());
	}

}
