package dev.stoma.store.redis;

import java.net.URI;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

import dev.stoma.testing.RawServer;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.EventLoopGroup;
import org.junit.jupiter.api.Test;

import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class EventLoopLeaseTests {

	@Test
	void attemptsDuringAnOutageShareEventLoopsThatEndWithTheStores() {
		Set<EventLoopGroup> used = ConcurrentHashMap.newKeySet();
		AtomicInteger attempts = new AtomicInteger();
		ClientResources resources = ClientResources.builder().nettyCustomizer(new NettyCustomizer() {
			@Override
			public void afterBootstrapInitialized(Bootstrap bootstrap) {
				used.add(bootstrap.config().group());
				attempts.incrementAndGet();
			}
		}).build();
		LettuceConnectionFactory absent = new LettuceConnectionFactory(
				new RedisStandaloneConfiguration("127.0.0.1", URI.create(RawServer.deadUrl()).getPort()),
				LettuceClientConfiguration.builder().clientResources(resources).build());
		try {
			try (RedisStores stores = RedisStores.connect(absent, "shop")) {
				await().until(() -> attempts.get() >= 3);
				assertThat(used).singleElement().matches((loops) -> !loops.isShuttingDown());
			}
			await().until(() -> used.stream().allMatch(EventLoopGroup::isShuttingDown));
		}
		finally {
			resources.shutdown();
		}
	}

}
