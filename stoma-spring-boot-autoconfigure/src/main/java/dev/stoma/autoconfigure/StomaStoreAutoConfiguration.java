package dev.stoma.autoconfigure;

import java.time.Clock;

import dev.stoma.store.CachePurger;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;
import dev.stoma.store.SessionStore;
import dev.stoma.store.memory.MemoryStores;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;

/**
 * Keeps in memory whatever state has no other store.
 */
@AutoConfiguration
@Conditional(OnStomaEnabled.class)
public final class StomaStoreAutoConfiguration {

	@Bean
	@ConditionalOnMissingBean
	RateLimitStore stomaRateLimitStore(ObjectProvider<Clock> clock) {
		return MemoryStores.rateLimits(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	@ConditionalOnMissingBean
	NonceStore stomaNonceStore(ObjectProvider<Clock> clock) {
		return MemoryStores.nonces(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	@ConditionalOnMissingBean
	SessionStore stomaSessionStore(ObjectProvider<Clock> clock) {
		return MemoryStores.sessions(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	@ConditionalOnMissingBean
	CircuitStore stomaCircuitStore(ObjectProvider<Clock> clock) {
		return MemoryStores.circuits(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	@ConditionalOnMissingBean
	CacheStore stomaCacheStore(ObjectProvider<Clock> clock) {
		return MemoryStores.cache(clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	@ConditionalOnMissingBean
	CachePurger stomaCachePurger(CacheStore store) {
		return CachePurger.of(store);
	}

}
