package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.SslVerifyMode;
import io.lettuce.core.protocol.ProtocolVersion;
import org.junit.jupiter.api.Test;

import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import static org.assertj.core.api.Assertions.assertThat;

/** The embedded Redis has no TLS, so these compare the settings that are copied. */
class RedisConnectionSettingsTests {

	private final LettuceClientConfiguration client = LettuceClientConfiguration.builder()
		.clientName("gateway")
		.clientOptions(ClientOptions.builder().protocolVersion(ProtocolVersion.RESP2).build())
		.useSsl()
		.verifyPeer(SslVerifyMode.CA)
		.startTls()
		.build();

	@Test
	void clusterKeepsTlsAndCredentials() {
		RedisClusterConfiguration cluster = new RedisClusterConfiguration(List.of("127.0.0.1:1"));
		cluster.setUsername("user");
		cluster.setPassword("secret");
		cluster.setMaxRedirects(2);
		RedisConnectionSettings settings = settings(cluster);
		assertThat(settings.candidates(List.of())).singleElement().usingRecursiveComparison().isEqualTo(cluster);
		assertThat(settings.client()).usingRecursiveComparison()
			.ignoringFields("timeout", "clientOptions")
			.isEqualTo(this.client);
		assertThat(settings.client().getClientOptions().orElseThrow().getConfiguredProtocolVersion())
			.isEqualTo(ProtocolVersion.RESP2);
	}

	@Test
	void sentinelKeepsBothCredentials() {
		RedisSentinelConfiguration sentinel = new RedisSentinelConfiguration().master("main").sentinel("127.0.0.1", 1);
		sentinel.setDatabase(3);
		sentinel.setUsername("user");
		sentinel.setPassword("secret");
		sentinel.setSentinelUsername("watcher");
		sentinel.setSentinelPassword("other");
		assertThat(settings(sentinel).candidates(List.of())).containsExactly(sentinel);
	}

	@Test
	void singleServerIsFoundHoweverTheFactoryWasMade() {
		RedisStandaloneConfiguration server = new RedisStandaloneConfiguration("127.0.0.1", 1);
		server.setDatabase(3);
		server.setPassword("secret");
		assertThat(settings(server).candidates(List.of())).containsExactly(server);
	}

	private RedisConnectionSettings settings(RedisConfiguration servers) {
		return new RedisConnectionSettings(new LettuceConnectionFactory(servers, this.client), Duration.ofMillis(250));
	}

}
