package dev.stoma.internal.assembly;

import java.time.Clock;
import java.util.List;
import java.util.function.Supplier;

import dev.stoma.internal.support.Leases;
import dev.stoma.rules.RuleRegistry;
import dev.stoma.store.CachePurger;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;
import dev.stoma.store.SessionStore;
import dev.stoma.store.memory.MemoryStores;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import io.github.resilience4j.circuitbreaker.CircuitBreakerRegistry;
import io.github.resilience4j.retry.RetryRegistry;
import io.github.resilience4j.timelimiter.TimeLimiterRegistry;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.PropertySource;
import org.springframework.util.ClassUtils;

/**
 * The in-memory beans that auto-configuration would supply, for a gateway that runs
 * without an application context.
 */
public final class DefaultBeans {

	private DefaultBeans() {
	}

	public static void addMissing(DefaultListableBeanFactory beans, Clock clock, List<PropertySource<?>> properties) {
		add(beans, Clock.class, () -> clock);
		add(beans, Leases.class, Leases::new);
		add(beans, BulkheadRegistry.class, BulkheadRegistry::ofDefaults);
		add(beans, CircuitBreakerRegistry.class, CircuitBreakerRegistry::ofDefaults);
		add(beans, RetryRegistry.class, RetryRegistry::ofDefaults);
		add(beans, TimeLimiterRegistry.class, TimeLimiterRegistry::ofDefaults);
		add(beans, RateLimitStore.class, () -> MemoryStores.rateLimits(clock));
		add(beans, NonceStore.class, () -> MemoryStores.nonces(clock));
		add(beans, SessionStore.class, () -> MemoryStores.sessions(clock));
		add(beans, CircuitStore.class, () -> MemoryStores.circuits(clock));
		add(beans, CacheStore.class, () -> MemoryStores.cache(clock));
		add(beans, CachePurger.class, () -> CachePurger.of(beans.getBean(CacheStore.class)));
		add(beans, RuleRegistry.class, () -> RuleRegistry.of(RuleBeans.entries(beans)));
		if (isPresent("io.micrometer.core.instrument.MeterRegistry")) {
			Meters.addMissing(beans);
		}
		if (isPresent("io.github.resilience4j.common.CompositeCustomizer")) {
			ResilienceInstances.register(new Binder(ConfigurationPropertySources.from(properties),
					new PropertySourcesPlaceholdersResolver(properties)), beans);
		}
	}

	private static boolean isPresent(String className) {
		return ClassUtils.isPresent(className, DefaultBeans.class.getClassLoader());
	}

	private static <T> void add(DefaultListableBeanFactory beans, Class<T> type, Supplier<T> bean) {
		if (beans.getBeanNamesForType(type).length == 0) {
			beans.registerSingleton(type.getName(), bean.get());
		}
	}

	/** Loaded only where Micrometer is present. */
	private static final class Meters {

		static void addMissing(DefaultListableBeanFactory beans) {
			add(beans, MeterRegistry.class, SimpleMeterRegistry::new);
		}

	}

}
