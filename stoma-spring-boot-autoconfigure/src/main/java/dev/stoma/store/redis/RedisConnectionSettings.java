package dev.stoma.store.redis;

import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.ClusterTopologyRefreshOptions;

import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisNode;
import org.springframework.data.redis.connection.RedisPassword;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * The application's Redis settings, with timeouts short enough for a failover. Lettuce
 * waits for each Sentinel and cluster node as long as for a command, which is a minute by
 * default, so one frozen node would hold up every new connection.
 */
final class RedisConnectionSettings {

	private static final Duration MIN_PROBE_TIMEOUT = Duration.ofSeconds(1);

	private final LettuceConnectionFactory application;

	private final Duration callTimeout;

	private final LettuceClientConfiguration client;

	RedisConnectionSettings(LettuceConnectionFactory application, Duration callTimeout) {
		this.application = application;
		this.callTimeout = callTimeout;
		this.client = clientConfiguration(application.getClientConfiguration());
	}

	Duration callTimeout() {
		return this.callTimeout;
	}

	/** How long a node may be silent before it counts as failed. */
	Duration probeTimeout() {
		Duration twoCalls = this.callTimeout.multipliedBy(2);
		return (twoCalls.compareTo(MIN_PROBE_TIMEOUT) > 0) ? twoCalls : MIN_PROBE_TIMEOUT;
	}

	/**
	 * The wait for one node's handshake. It is shorter in a cluster, where connecting may
	 * wait three times: for the seed nodes, for those they name, and for the masters.
	 */
	Duration connectTimeout() {
		return isCluster() ? probeTimeout() : probeTimeout().multipliedBy(2);
	}

	boolean isCluster() {
		return this.application.isClusterAware();
	}

	LettuceClientConfiguration client() {
		return this.client;
	}

	/**
	 * The ways to reach Redis, to be tried at the same time. Each Sentinel is one, since
	 * Lettuce would ask them in turn and believe the first, however stale its answer.
	 * @param knownNodes further seeds for a cluster, whose configured ones may be down
	 */
	List<RedisConfiguration> candidates(Collection<RedisNode> knownNodes) {
		RedisClusterConfiguration cluster = this.application.getClusterConfiguration();
		if (cluster != null) {
			return List.of(withSeeds(cluster, knownNodes));
		}
		RedisSentinelConfiguration sentinels = this.application.getSentinelConfiguration();
		if (sentinels != null) {
			return sentinels.getSentinels().stream().map((sentinel) -> withOnly(sentinels, sentinel)).toList();
		}
		return List.of(Objects.<RedisConfiguration>requireNonNullElseGet(this.application.getSocketConfiguration(),
				this::standalone));
	}

	// A factory that was given a plain RedisConfiguration has localhost as its standalone
	// one. Its getters are right, but there is none for the user name.
	private RedisConfiguration standalone() {
		RedisStandaloneConfiguration copy = new RedisStandaloneConfiguration(this.application.getHostName(),
				this.application.getPort());
		copy.setDatabase(this.application.getDatabase());
		copy.setUsername(this.application.getStandaloneConfiguration().getUsername());
		copy.setPassword(RedisPassword.of(this.application.getPassword()));
		return copy;
	}

	private RedisConfiguration withSeeds(RedisClusterConfiguration original, Collection<RedisNode> knownNodes) {
		Set<RedisNode> seeds = new LinkedHashSet<>(original.getClusterNodes());
		if (this.client.getClientOptions().orElse(null) instanceof ClusterClientOptions options
				&& options.getTopologyRefreshOptions().useDynamicRefreshSources()) {
			seeds.addAll(knownNodes);
		}
		RedisClusterConfiguration copy = new RedisClusterConfiguration();
		copy.setClusterNodes(seeds);
		copy.setUsername(original.getUsername());
		copy.setPassword(original.getPassword());
		Integer maxRedirects = original.getMaxRedirects();
		if (maxRedirects != null) {
			copy.setMaxRedirects(maxRedirects);
		}
		return copy;
	}

	private static RedisConfiguration withOnly(RedisSentinelConfiguration original, RedisNode sentinel) {
		RedisSentinelConfiguration copy = new RedisSentinelConfiguration();
		copy.addSentinel(sentinel);
		copy.setMaster(Objects.requireNonNull(original.getMaster(), "Sentinel needs the name of a master"));
		copy.setDatabase(original.getDatabase());
		copy.setUsername(original.getUsername());
		copy.setPassword(original.getPassword());
		copy.setSentinelUsername(original.getSentinelUsername());
		copy.setSentinelPassword(original.getSentinelPassword());
		return copy;
	}

	// Pooling and read-from are left out: there is one connection, and it is to masters.
	private LettuceClientConfiguration clientConfiguration(LettuceClientConfiguration original) {
		LettuceClientConfiguration.LettuceClientConfigurationBuilder copy = LettuceClientConfiguration.builder()
			.commandTimeout(connectTimeout())
			.clientOptions(clientOptions(original.getClientOptions().orElseGet(ClientOptions::create)))
			.shutdownTimeout(original.getShutdownTimeout())
			.shutdownQuietPeriod(original.getShutdownQuietPeriod());
		original.getClientResources().ifPresent(copy::clientResources);
		original.getClientName().ifPresent(copy::clientName);
		original.getRedisCredentialsProviderFactory().ifPresent(copy::redisCredentialsProviderFactory);
		if (original.isUseSsl()) {
			LettuceClientConfiguration.LettuceSslClientConfigurationBuilder tls = copy.useSsl()
				.verifyPeer(original.getVerifyMode());
			if (original.isStartTls()) {
				tls.startTls();
			}
		}
		return copy.build();
	}

	private ClientOptions clientOptions(ClientOptions original) {
		ClientOptions options = original.mutate()
			.timeoutOptions(TimeoutOptions.enabled())
			.socketOptions(original.getSocketOptions().mutate().connectTimeout(connectTimeout()).build())
			.build();
		return isCluster() ? withAdaptiveRefresh(ClusterClientOptions.builder(options).build()) : options;
	}

	// Without it, each call to a slot that has moved would be redirected for ever.
	private static ClientOptions withAdaptiveRefresh(ClusterClientOptions options) {
		ClusterTopologyRefreshOptions refresh = options.getTopologyRefreshOptions();
		if (!refresh.getAdaptiveRefreshTriggers().isEmpty()) {
			return options;
		}
		return options.mutate()
			.topologyRefreshOptions(ClusterTopologyRefreshOptions.builder()
				.enableAllAdaptiveRefreshTriggers()
				.dynamicRefreshSources(refresh.useDynamicRefreshSources())
				.enablePeriodicRefresh(refresh.isPeriodicRefreshEnabled())
				.refreshPeriod(refresh.getRefreshPeriod())
				.build())
			.build();
	}

}
