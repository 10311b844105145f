package dev.stoma.store.redis;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;

import dev.stoma.autoconfigure.StomaAutoConfiguration;
import dev.stoma.autoconfigure.StomaRedisAutoConfiguration;
import dev.stoma.autoconfigure.StomaStoreAutoConfiguration;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.CachePurger;
import dev.stoma.store.CacheStore;
import dev.stoma.store.CircuitStore;
import dev.stoma.store.NonceStore;
import dev.stoma.store.RateLimitStore;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.DocsExample;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.PropertySource;
import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class RedisAutoConfigurationTests {

	private final ReactiveWebApplicationContextRunner runner = new ReactiveWebApplicationContextRunner()
		.withConfiguration(AutoConfigurations.of(StomaAutoConfiguration.class, StomaStoreAutoConfiguration.class,
				StomaRedisAutoConfiguration.class));

	private final ReactiveWebApplicationContextRunner withRedis = this.runner
		.withConfiguration(AutoConfigurations.of(RedisAutoConfiguration.class));

	@Test
	void memoryIsUsedUnlessRedisIsChosen() {
		this.withRedis.run((context) -> {
			assertThat(context).doesNotHaveBean(RedisStores.class).hasSingleBean(CachePurger.class);
			assertThat(context.getBean(CircuitStore.class).isShared()).isFalse();
		});
	}

	@Test
	void redisServesWhatTheApplicationDoesNotAndFollowsBootsSettings() {
		RateLimitStore own = (quota, key) -> Mono.empty();
		try (RedisProcess redis = new RedisProcess().start()) {
			redis.ask((client) -> client.aclSetUser("gateway", "on", ">secret", "~stoma:shop:*", "+@all"));
			this.withRedis.withBean(RateLimitStore.class, () -> own)
				.withPropertyValues("stoma.store=Redis", "stoma.name=shop", "spring.data.redis.host=127.0.0.1",
						"spring.data.redis.port=" + redis.port, "spring.data.redis.database=3",
						"spring.data.redis.username=gateway", "spring.data.redis.password=secret")
				.run((context) -> {
					assertThat(context).getBean(RateLimitStore.class).isSameAs(own);
					assertThat(context.getBean(CacheStore.class)).isInstanceOf(RedisCacheStore.class);
					RedisProcess.eventually(
							() -> context.getBean(NonceStore.class).claim("n", Duration.ofMinutes(1)).block() != null);
					assertThat(redis.<String>ask((client) -> client.clientList())).contains("user=gateway");
					assertThat(redis.<Set<String>>ask((client) -> {
						client.select(3);
						return client.keys("*");
					})).containsExactly("stoma:shop:v1:nonce:n");
				});
		}
	}

	@Test
	void documentedSettingsWorkAndFollowSentinelToANewMaster() throws IOException {
		PropertySource<?> documented = DocsExample.properties("docs", DocsExample.of(getClass()));
		try (RedisProcess first = new RedisProcess().start();
				RedisProcess second = new RedisProcess().start();
				RedisProcess sentinel = new RedisProcess().start("--sentinel")) {
			sentinel.ask((client) -> client.sentinelMonitor("main", "127.0.0.1", first.port, 1));
			this.withRedis
				.withInitializer((context) -> context.getEnvironment().getPropertySources().addLast(documented))
				.withPropertyValues("spring.data.redis.host=127.0.0.1", "spring.data.redis.sentinel.master=main",
						"spring.data.redis.sentinel.nodes=127.0.0.1:" + sentinel.port)
				.run((context) -> {
					Mono<Boolean> claim = context.getBean(NonceStore.class).claim("n", Duration.ofMinutes(1));
					RedisProcess.eventually(() -> claim.block() != null
							&& first.ask((client) -> client.exists("stoma:shop:v1:nonce:n")));
					sentinel.ask((client) -> client.sentinelRemove("main")
							+ client.sentinelMonitor("main", "127.0.0.1", second.port, 1));
					first.stop();
					RedisProcess.eventually(() -> claim.block() != null
							&& second.ask((client) -> client.exists("stoma:shop:v1:nonce:n")));
				});
		}
	}

	@Test
	void storeTimeoutAndCacheSizeApply() {
		try (RedisProcess redis = new RedisProcess().start()) {
			this.withRedis
				.withPropertyValues("stoma.store=redis", "stoma.store-timeout=10s", "stoma.redis.max-cache-size=1MB",
						"spring.data.redis.host=127.0.0.1", "spring.data.redis.port=" + redis.port)
				.run((context) -> {
					NonceStore nonces = context.getBean(NonceStore.class);
					RedisProcess.eventually(() -> nonces.claim("warm", Duration.ofMinutes(1)).block() != null);
					redis.ask((client) -> client.clientPause(600));
					// As a policy calls it, whose own deadline must not cut the call
					// short.
					assertThat(StoreGuard.of("The store").call(() -> nonces.claim("n", Duration.ofMinutes(1))).block())
						.isTrue();
					CacheStore.Region region = context.getBean(CacheStore.class).region("r", DataSize.ofMegabytes(64));
					assertThat(CacheCalls.put(region, "/small", 900_000)).isTrue();
					assertThat(CacheCalls.put(region, "/large", 1_100_000)).isFalse();
				});
		}
	}

	@Test
	void faultySettingsAreNamed() {
		this.withRedis.withPropertyValues("stoma.store=redis", "stoma.redis.max-cache-size=1KB")
			.run((context) -> assertThat(context).getFailure().hasStackTraceContaining("stoma.redis.max-cache-size"));
		assertThatThrownBy(() -> TestGateway.builder().yaml("stoma: {store-timeout: 0s}").build())
			.hasMessageContainingAll("store-timeout", "from 1ms to 30s");
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void cacheSizeWithoutRedisIsWarnedOf(CapturedOutput log) {
		this.runner.withPropertyValues("stoma.redis.max-cache-size=1GB")
			.run((context) -> assertThat(log).contains("max-cache-size has no effect"));
	}

	@Test
	void missingLibraryOrFactoryNamesTheDependency() {
		for (ReactiveWebApplicationContextRunner lacking : List.of(this.runner,
				this.runner.withClassLoader(new FilteredClassLoader("org.springframework.data.redis", "io.lettuce")))) {
			lacking.withPropertyValues("stoma.store=redis")
				.run((context) -> assertThat(context).getFailure()
					.hasStackTraceContaining("spring-boot-starter-data-redis-reactive"));
		}
	}

	@Test
	void nothingIsCreatedWhenDisabled() {
		this.withRedis.withPropertyValues("stoma.enabled=false", "stoma.store=redis")
			.run((context) -> assertThat(context).doesNotHaveBean(RedisStores.class).doesNotHaveBean(CacheStore.class));
	}

}
