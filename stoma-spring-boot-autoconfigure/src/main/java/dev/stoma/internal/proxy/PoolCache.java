package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.Optional;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Caffeine;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Connection pools for origins that are known only when a call is made. */
public final class PoolCache implements AutoCloseable {

	private static final int MAX_POOLS = 1000;

	private final AsyncCache<Origin, ConnectionPool> pools = Caffeine.newBuilder()
		.maximumSize(MAX_POOLS)
		.expireAfterAccess(Duration.ofMinutes(10))
		// Making a pool blocks.
		.executor((task) -> Schedulers.boundedElastic().schedule(task))
		.<Origin, ConnectionPool>evictionListener(
				(origin, pool, cause) -> Optional.ofNullable(pool).ifPresent(ConnectionPool::close))
		.buildAsync();

	public Mono<ConnectionPool> get(Origin origin) {
		return Mono.fromFuture(() -> this.pools.get(origin, ConnectionPool::of), true)
			.onErrorMap((error) -> ProxyFailure.unreachable("preparing the connection", error));
	}

	/** Lets go of all pools. Calls under way finish, and later ones get new pools. */
	@Override
	public void close() {
		this.pools.asMap().values().removeIf((pool) -> {
			pool.thenAccept(ConnectionPool::close);
			return true;
		});
	}

}
