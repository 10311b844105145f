package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import org.jspecify.annotations.Nullable;

/**
 * Which masters have failed on one connection, and which have just come back. A failure
 * lasts as long as the connection. Masters are named by any key that they hold.
 */
final class MasterHealth {

	private final RedisTopology topology;

	private final Map<String, Failure> failures = new ConcurrentHashMap<>();

	private final Map<String, Long> recoveredAtNanos = new ConcurrentHashMap<>();

	MasterHealth(RedisTopology topology) {
		this.topology = topology;
	}

	void markFailed(String key, Throwable cause) {
		this.failures.put(this.topology.masterOf(key), new Failure(key, new RedisUnavailableException(cause),
				RedisUnavailableException.isErrorReply(cause, "CLUSTERDOWN")));
	}

	boolean hasFailures() {
		return !this.failures.isEmpty();
	}

	/** The keys whose probes failed. */
	List<String> failedKeys() {
		return this.failures.values().stream().map(Failure::key).toList();
	}

	/** Why this key's master has failed, if it has. */
	@Nullable RedisUnavailableException failure(String key) {
		Failure failure = find(key);
		return (failure != null) ? failure.error() : null;
	}

	/**
	 * Why calls for this key are not to be sent, if so. Healthy masters answer
	 * CLUSTERDOWN for a moment during another's failover, so they go on getting calls.
	 */
	@Nullable RedisUnavailableException outage(String key) {
		Failure failure = find(key);
		return (failure != null && !failure.clusterDown()) ? failure.error() : null;
	}

	private @Nullable Failure find(String key) {
		return this.failures.isEmpty() ? null : this.failures.get(this.topology.masterOf(key));
	}

	void markRecovered(String key, Duration ago) {
		this.recoveredAtNanos.merge(this.topology.masterOf(key), System.nanoTime() - ago.toNanos(), Math::max);
	}

	/** The time since this key's master came back from an outage, if it has had one. */
	@Nullable Duration sinceRecovery(String key) {
		Long at = this.recoveredAtNanos.isEmpty() ? null : this.recoveredAtNanos.get(this.topology.masterOf(key));
		return (at != null) ? Duration.ofNanos(System.nanoTime() - at) : null;
	}

	private record Failure(String key, RedisUnavailableException error, boolean clusterDown) {
	}

}
