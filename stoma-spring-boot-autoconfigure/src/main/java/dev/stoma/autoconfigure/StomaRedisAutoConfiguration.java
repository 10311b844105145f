package dev.stoma.autoconfigure;

import java.time.Clock;
import java.time.Duration;
import java.util.Objects;

import dev.stoma.internal.config.GatewayConfig;
import dev.stoma.internal.config.StomaSettings;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;
import dev.stoma.store.SessionStore;
import dev.stoma.store.redis.RedisStores;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.unit.DataSize;

/**
 * With {@code stoma.store: redis}, keeps state in the Redis that
 * {@code spring.data.redis.*} names.
 */
@AutoConfiguration(before = StomaStoreAutoConfiguration.class)
@Conditional(OnStomaEnabled.class)
public final class StomaRedisAutoConfiguration {

	private static final String DEPENDENCY = "Add the dependency "
			+ "org.springframework.boot:spring-boot-starter-data-redis-reactive";

	@Bean
	ModelCustomizer stomaRedisCheck(ApplicationContext context) {
		boolean chosen = OnRedisChosen.isChosen(context.getEnvironment());
		return (model) -> {
			if (chosen != context.containsBean("stomaRedisStores")) {
				// With the libraries present, only AOT processing can have chosen
				// otherwise.
				boolean present = ClassUtils.isPresent(
						"org.springframework.data.redis.connection.RedisConnectionFactory", context.getClassLoader())
						&& ClassUtils.isPresent("io.lettuce.core.RedisClient", context.getClassLoader());
				model.faults.reporter(null, null, null)
					.reject("stoma.store", present
							? "The application was processed ahead of time for another store. Build it with the same stoma.store"
							: "Redis needs Spring Data Redis and Lettuce. " + DEPENDENCY);
			}
		};
	}

	@Bean
	ModelCustomizer stomaUnusedRedisSettingsCheck(ConfigurableEnvironment environment) {
		StomaSettings settings = settings(environment);
		return (model) -> {
			if (settings.store != StomaSettings.Store.REDIS && settings.redis.maxCacheSize != null) {
				model.faults.reporter(null, null, null)
					.warn("stoma.redis.max-cache-size has no effect without stoma.store: redis");
			}
		};
	}

	private static StomaSettings settings(ConfigurableEnvironment environment) {
		return new GatewayConfig(environment.getPropertySources()).settings();
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(name = { "org.springframework.data.redis.connection.RedisConnectionFactory",
			"io.lettuce.core.RedisClient" })
	@Conditional({ OnStomaEnabled.class, OnRedisChosen.class })
	static class Stores {

		@Bean
		RedisStores stomaRedisStores(ObjectProvider<RedisConnectionFactory> factories,
				ConfigurableEnvironment environment) {
			String name = environment.getProperty("stoma.name", "stoma").trim();
			Faults faults = new Faults();
			FaultReporter reporter = faults.reporter(null, null, null);
			RedisConnectionFactory factory = factories.getIfUnique();
			reporter.check(factory instanceof LettuceConnectionFactory, "stoma.store",
					"Redis needs one LettuceConnectionFactory bean, or a primary one. " + DEPENDENCY
							+ ", and leave spring.data.redis.client-type at lettuce");
			// The factory hides a static master/replica setup, and reports localhost.
			reporter.check(
					!Binder.get(environment).bind("spring.data.redis.masterreplica.nodes", String[].class).isBound(),
					"stoma.store",
					"Static master and replica nodes are not supported. Name one server, Sentinel or a cluster");
			StomaSettings settings = settings(environment);
			Duration timeout = settings.storeTimeout;
			DataSize maxCacheSize = settings.redis.maxCacheSize;

			reporter.check(maxCacheSize == null || maxCacheSize.toMegabytes() > 0, "stoma.redis.max-cache-size",
					"Must be at least 1MB. Give a unit, as in 256MB");
			faults.throwIfAny();
			RedisStores stores = reporter.attempt("stoma.name", () -> RedisStores
				.connect((LettuceConnectionFactory) Objects.requireNonNull(factory), name, timeout, maxCacheSize));
			faults.throwIfAny();
			return Objects.requireNonNull(stores);
		}

		@Bean
		@ConditionalOnMissingBean
		RateLimitStore stomaRateLimitStore(RedisStores stores) {
			return stores.rateLimits();
		}

		@Bean
		@ConditionalOnMissingBean
		NonceStore stomaNonceStore(RedisStores stores) {
			return stores.nonces();
		}

		@Bean
		@ConditionalOnMissingBean
		SessionStore stomaSessionStore(RedisStores stores) {
			return stores.sessions();
		}

		@Bean
		@ConditionalOnMissingBean
		CircuitStore stomaCircuitStore(RedisStores stores, ObjectProvider<Clock> clock) {
			return stores.circuits(clock.getIfUnique(Clock::systemUTC));
		}

		@Bean
		@ConditionalOnMissingBean
		CacheStore stomaCacheStore(RedisStores stores) {
			return stores.cache();
		}

	}

	/** As lenient as the binder, so that Redis is never dropped in silence. */
	static class OnRedisChosen implements Condition {

		@Override
		public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
			return isChosen(context.getEnvironment());
		}

		static boolean isChosen(Environment environment) {
			return environment.getProperty("stoma.store", "").trim().equalsIgnoreCase("redis");
		}

	}

}
