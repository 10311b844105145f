package dev.stoma.internal.assembly;

import java.time.Clock;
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

import org.springframework.beans.factory.support.DefaultListableBeanFactory;

/**
 * The in-memory beans that auto-configuration would supply, for a gateway that runs
 * without an application context.
 */
public final class DefaultBeans {

	private DefaultBeans() {
	}

	public static void addMissing(DefaultListableBeanFactory beans, Clock clock) {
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
	}

	private static <T> void add(DefaultListableBeanFactory beans, Class<T> type, Supplier<T> bean) {
		if (beans.getBeanNamesForType(type).length == 0) {
			beans.registerSingleton(type.getName(), bean.get());
		}
	}

}
