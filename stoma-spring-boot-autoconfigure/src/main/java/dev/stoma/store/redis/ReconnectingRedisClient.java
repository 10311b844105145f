package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.internal.support.DryRun;
import dev.stoma.spi.StoreGuard;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.util.retry.Retry;

import org.springframework.data.redis.connection.RedisConfiguration;

/**
 * Runs scripts on a connection that it keeps working. A call that fails or is given up
 * leads to a probe of its master. If that fails too, calls for that master fail at once,
 * while a cluster's other masters go on serving, and new connections are made until one
 * does better.
 */
final class ReconnectingRedisClient implements AutoCloseable {

	private static final Duration START_TIMEOUT = Duration.ofSeconds(5);

	/** Finds a failover that no call has met: the gateway may be idle, or only read. */
	private static final Duration HEARTBEAT_INTERVAL = Duration.ofSeconds(2);

	private static final Duration MAX_BACKOFF = Duration.ofSeconds(1);

	private static final Retry BACKOFF = Retry.backoff(Long.MAX_VALUE, Duration.ofMillis(100)).maxBackoff(MAX_BACKOFF);

	private static final String OTHER_MASTERS = "The rest of the Redis cluster";

	private final RedisScript probe = RedisScript.load("probe");

	private final StoreGuard guard = StoreGuard.of("Redis");

	/** Keeps calls to healthy masters from announcing the end of another's outage. */
	private volatile StoreGuard otherMastersGuard = StoreGuard.of(OTHER_MASTERS);

	private final Set<String> mastersBeingProbed = ConcurrentHashMap.newKeySet();

	private final Disposable.Swap reconnection = Disposables.swap();

	private final Disposable.Swap heartbeat = Disposables.swap();

	private final Sinks.Empty<Void> started = Sinks.empty();

	private final Sinks.Empty<Void> closed = Sinks.empty();

	private final RedisConnectionSettings settings;

	private final String probePrefix;

	private volatile @Nullable Connected current;

	private volatile RedisUnavailableException connectFailure = new RedisUnavailableException(new TimeoutException());

	private boolean startedInOutage;

	private boolean reconnecting;

	/**
	 * Set while the current connection works, but its Sentinel names another master.
	 */
	private volatile boolean outdated;

	private ReconnectingRedisClient(RedisConnectionSettings settings, String prefix) {
		this.settings = settings;
		this.probePrefix = prefix + "probe:";
	}

	/** Blocks until it has connected, has failed twice, or five seconds have passed. */
	static ReconnectingRedisClient connect(RedisConnectionSettings settings, String prefix) {
		ReconnectingRedisClient client = new ReconnectingRedisClient(settings, prefix);
		if (DryRun.isActive()) {
			return client;
		}
		client.reconnect();
		client.started.asMono().timeout(START_TIMEOUT, Mono.fromRunnable(client::reportConnectFailure)).block();
		client.heartbeat.update(Flux.interval(HEARTBEAT_INTERVAL).subscribe((tick) -> {
			client.probeAllMasters();
			client.checkSentinel();
		}));
		return client;
	}

	/** Runs a script within the store timeout. Empty if the reader returns null. */
	<T> Mono<T> run(RedisScript script, List<String> keys, List<?> arguments, Function<byte[], @Nullable T> reader) {
		return guarded(keys.get(0), () -> send(script, keys, arguments).mapNotNull(reader::apply));
	}

	/**
	 * Puts the store timeout on a call that {@link #send sends} a script for this key.
	 */
	<T> Mono<T> guarded(String key, Supplier<Mono<T>> call) {
		Connected connected = this.current;
		boolean otherMaster = connected != null && connected.health().hasFailures()
				&& connected.health().failure(key) == null;
		return (otherMaster ? this.otherMastersGuard : this.guard).call(this.settings.callTimeout(),
				() -> Mono.defer(call));
	}

	/**
	 * Makes one call of several, so that its failure is not reported as another outage.
	 */
	<T> Mono<T> guarded(Duration deadline, Supplier<Mono<T>> calls) {
		return this.guard.call(deadline, () -> Mono.defer(calls));
	}

	Mono<byte[]> send(RedisScript script, List<String> keys, List<?> arguments) {
		Connected connected = this.current;
		if (connected == null) {
			return Mono.error(this.connectFailure);
		}
		String key = keys.get(0);
		Throwable outage = connected.health().outage(key);
		if (outage != null) {
			return Mono.error(outage);
		}
		return connected.connection()
			.run(script, keys, arguments)
			.doOnError((error) -> checkMaster(connected, key))
			.doOnCancel(() -> checkMaster(connected, key));
	}

	/**
	 * The time since this key's master came back, while other gateways may still be
	 * reconnecting to it; otherwise null.
	 */
	@Nullable Duration sinceRecentRecovery(String key) {
		Connected connected = this.current;
		Duration since = (connected != null) ? connected.health().sinceRecovery(key) : null;
		return (since != null && since.compareTo(this.settings.probeTimeout().multipliedBy(3).plus(MAX_BACKOFF)) < 0)
				? since : null;
	}

	private Mono<byte[]> probe(ScriptConnection connection, String key) {
		return Mono.defer(() -> connection.run(this.probe, List.of(key), List.of()));
	}

	// A failure only leads to a check, since it may have been this JVM that paused.
	private void probeAllMasters() {
		Connected connected = this.current;
		if (connected != null) {
			Flux.fromIterable(connected.probeKeys())
				.distinct(connected.topology()::masterOf)
				.filter((key) -> connected.health().outage(key) == null)
				.subscribe((key) -> probe(connected.connection(), key).timeout(this.settings.callTimeout())
					.subscribe(null, (error) -> checkMaster(connected, key)));
		}
	}

	private void checkSentinel() {
		Connected connected = this.current;
		if (connected != null && connected.sentinel() != null && !this.outdated && !connected.health().hasFailures()) {
			connected.sentinel().namesSameMaster().filter((same) -> !same).subscribe((other) -> replace(connected));
		}
	}

	private synchronized void replace(Connected connected) {
		if (connected.equals(this.current)) {
			this.outdated = true;
			reconnect();
		}
	}

	private void checkMaster(Connected connected, String key) {
		String master = connected.topology().masterOf(key);
		if (connected.equals(this.current) && connected.health().outage(key) == null
				&& this.mastersBeingProbed.add(master)) {
			probe(connected.connection(), key).timeout(this.settings.probeTimeout())
				.doFinally((signal) -> this.mastersBeingProbed.remove(master))
				.subscribe(null, (error) -> masterFailed(connected, key, error));
		}
	}

	private synchronized void masterFailed(Connected connected, String key, Throwable error) {
		if (connected.equals(this.current)) {
			connected.health().markFailed(key, error);
			report(error);
			if (!this.settings.isCluster()) {
				closeLater(connected.connection(), Duration.ZERO);
			}
			reconnect();
		}
	}

	private synchronized void reconnect() {
		if (this.reconnecting) {
			return;
		}
		this.reconnecting = true;
		AtomicInteger failures = new AtomicInteger();
		this.reconnection.replace(Flux.defer(() -> Flux.fromIterable(candidates()))
			.flatMap(this::tryCandidate)
			.then(Mono.defer(this::finishRound))
			.doOnError((error) -> {
				// The first round may fail only because a cold JVM is slow.
				if (failures.incrementAndGet() > 1) {
					reportConnectFailure();
				}
			})
			.retryWhen(BACKOFF)
			.subscribe());
	}

	private List<RedisConfiguration> candidates() {
		Connected connected = this.current;
		return this.settings.candidates((connected != null) ? connected.topology().nodes() : List.of());
	}

	private synchronized Mono<Void> finishRound() {
		Connected connected = this.current;
		this.reconnecting = connected == null || connected.health().hasFailures() || this.outdated;
		if (this.reconnecting) {
			return Mono.error(this.connectFailure);
		}
		// A new guard: the old one gets no calls, so it would stay marked down.
		this.otherMastersGuard = StoreGuard.of(OTHER_MASTERS);
		return Mono.empty();
	}

	private Mono<Boolean> tryCandidate(RedisConfiguration servers) {
		// Lettuce's own timeouts end an attempt; this one is for whatever they miss.
		Duration limit = this.settings.connectTimeout().multipliedBy(8);
		return Mono
			.using(() -> new ScriptConnection(servers, this.settings.client()),
					(connection) -> open(connection).timeout(limit).map(this::adoptIfBetter), this::closeUnlessAdopted)
			.onErrorResume((error) -> {
				this.connectFailure = new RedisUnavailableException(error);
				return Mono.empty();
			})
			.subscribeOn(Schedulers.boundedElastic());
	}

	/** Probes every master, which also leaves no handshake for a call to wait on. */
	private Mono<Connected> open(ScriptConnection connection) {
		SentinelMonitor sentinel = connection.monitorSentinel();
		return connection.loadTopology().publishOn(Schedulers.boundedElastic()).flatMap((topology) -> {
			Connected previous = this.current;
			List<String> failedKeys = (previous != null) ? previous.health().failedKeys() : List.of();
			List<String> keys = Stream.concat(failedKeys.stream(), topology.keyOnEachMaster(this.probePrefix).stream())
				.toList();
			MasterHealth health = new MasterHealth(topology);
			return Flux.fromIterable(keys)
				.distinct(topology::masterOf)
				.flatMap((key) -> probe(connection, key).doOnError((error) -> health.markFailed(key, error))
					.onErrorComplete())
				.then(Mono.just(new Connected(connection, topology, health, keys, sentinel)));
		});
	}

	private synchronized boolean adoptIfBetter(Connected next) {
		Connected previous = this.current;
		boolean better = false;
		for (String key : next.probeKeys()) {
			RedisUnavailableException failure = next.health().failure(key);
			if (failure != null) {
				this.connectFailure = failure;
			}
			else {
				better |= previous == null || this.outdated || previous.hasFailed(key);
			}
		}
		if (!better || this.reconnection.isDisposed()) {
			return false;
		}
		for (String key : next.probeKeys()) {
			Duration ago = (previous != null) ? previous.sinceOutage(key) : this.startedInOutage ? Duration.ZERO : null;
			if (ago != null) {
				next.health().markRecovered(key, ago);
			}
		}
		this.current = next;
		this.outdated = false;
		if (previous != null) {
			// Calls to its healthy masters may still be under way.
			closeLater(previous.connection(), this.settings.callTimeout());
		}
		this.started.tryEmitEmpty();
		return true;
	}

	private synchronized void reportConnectFailure() {
		Connected connected = this.current;
		if (connected == null || connected.health().hasFailures()) {
			this.startedInOutage |= connected == null;
			report(this.connectFailure);
		}
		this.started.tryEmitEmpty();
	}

	// The guard logs the first failure of an outage, and no other.
	private void report(Throwable error) {
		this.guard.call(() -> Mono.error(error)).onErrorComplete().subscribe();
	}

	private void closeUnlessAdopted(ScriptConnection connection) {
		Connected connected = this.current;
		if (connected == null || !connected.connection().equals(connection)) {
			closeLater(connection, Duration.ZERO);
		}
	}

	private void closeLater(ScriptConnection unwanted, Duration delay) {
		this.closed.asMono()
			.timeout(delay, Mono.empty())
			.then(Mono.fromRunnable(unwanted::close).subscribeOn(Schedulers.boundedElastic()))
			.onErrorComplete()
			.subscribe();
	}

	@Override
	public void close() {
		this.heartbeat.dispose();
		this.reconnection.dispose();
		this.closed.tryEmitEmpty();
		Connected last;
		synchronized (this) {
			last = this.current;
			this.current = null;
		}
		if (last != null) {
			last.connection().close();
		}
	}

	/** A connection, with what is known of its masters and the keys that probe them. */
	private record Connected(ScriptConnection connection, RedisTopology topology, MasterHealth health,
			List<String> probeKeys, @Nullable SentinelMonitor sentinel) {

		// Lettuce may have moved a failed key to another master since.
		boolean hasFailed(String key) {
			return this.health.failure(key) != null || this.health.failedKeys().contains(key);
		}

		@Nullable Duration sinceOutage(String key) {
			return (this.health.outage(key) != null) ? Duration.ZERO : this.health.sinceRecovery(key);
		}

	}

}
