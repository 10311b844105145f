package dev.stoma.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;

import dev.stoma.internal.support.StoreGuard;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.util.retry.Retry;

/**
 * Keeps a working session. A call that fails or is given up leads to a probe; if that
 * fails too, the session is replaced, and until then nothing is sent or queued.
 */
final class RedisLink implements AutoCloseable {

	private static final Duration PROBE_DEADLINE = Duration.ofSeconds(1);

	private static final Duration CONNECT_DEADLINE = Duration.ofSeconds(5);

	private static final Retry BACKOFF = Retry.backoff(Long.MAX_VALUE, Duration.ofMillis(100))
		.maxBackoff(Duration.ofSeconds(1));

	private final RedisScript probe = RedisScript.load("probe");

	private final StoreGuard guard = StoreGuard.of("Redis");

	private final AtomicReference<@Nullable RedisSession> session = new AtomicReference<>();

	private final AtomicBoolean probing = new AtomicBoolean();

	private final Disposable.Swap connecting = Disposables.swap();

	private final Sinks.Empty<Void> firstAttempt = Sinks.empty();

	private final Supplier<RedisSession> sessions;

	private volatile Throwable outage = new TimeoutException();

	private RedisLink(Supplier<RedisSession> sessions) {
		this.sessions = sessions;
	}

	/** Blocks until the first attempt to connect has succeeded or failed. */
	static RedisLink connect(Supplier<RedisSession> sessions, String anyKey) {
		RedisLink link = new RedisLink(sessions);
		link.reconnect(anyKey);
		link.firstAttempt.asMono().block();
		return link;
	}

	/**
	 * Runs a script, within the stores' deadline. A null from the reader makes the result
	 * empty.
	 */
	<T> Mono<T> run(RedisScript script, List<String> keys, List<?> arguments, Function<byte[], @Nullable T> reader) {
		return this.guard.call(() -> Mono.defer(() -> {
			RedisSession current = this.session.get();
			if (current == null) {
				return Mono.<T>error(this.outage);
			}
			return current.run(script, keys, arguments)
				.doOnError((error) -> check(current, keys.get(0)))
				.doOnCancel(() -> check(current, keys.get(0)))
				.mapNotNull(reader::apply);
		}));
	}

	/**
	 * Makes one call of several, so that its failure is not reported as another outage.
	 */
	<T> Mono<T> together(Duration deadline, Supplier<Mono<T>> calls) {
		return this.guard.call(deadline, () -> Mono.defer(calls));
	}

	// By the key that failed, since in a cluster the other nodes may be well.
	private void check(RedisSession suspect, String key) {
		if (this.probing.compareAndSet(false, true)) {
			probe(suspect, key).timeout(PROBE_DEADLINE)
				.doFinally((signal) -> this.probing.set(false))
				.subscribe(null, (error) -> replace(suspect, key, error));
		}
	}

	private Mono<byte[]> probe(RedisSession target, String key) {
		return Mono.defer(() -> target.run(this.probe, List.of(key), List.of()));
	}

	private void replace(RedisSession broken, String key, Throwable error) {
		if (this.session.compareAndSet(broken, null)) {
			report(error);
			discard(broken);
			reconnect(key);
		}
	}

	private void reconnect(String key) {
		this.connecting.update(Mono.defer(() -> attempt(key))
			.doOnError(this::report)
			.doOnNext(this::adopt)
			.doOnTerminate(this.firstAttempt::tryEmitEmpty)
			.retryWhen(BACKOFF)
			.subscribe());
	}

	private Mono<RedisSession> attempt(String key) {
		return Mono
			.usingWhen(Mono.fromSupplier(this.sessions), (created) -> probe(created, key).thenReturn(created),
					(created) -> Mono.empty(), (created, error) -> Mono.fromRunnable(() -> discard(created)),
					(created) -> Mono.fromRunnable(() -> discard(created)))
			.subscribeOn(Schedulers.boundedElastic())
			.timeout(CONNECT_DEADLINE);
	}

	private void adopt(RedisSession working) {
		this.session.set(working);
		if (this.connecting.isDisposed() && this.session.compareAndSet(working, null)) {
			discard(working);
		}
	}

	private void report(Throwable error) {
		this.outage = new Unavailable(error);
		this.guard.call(() -> Mono.error(error)).onErrorComplete().subscribe();
	}

	private static void discard(RedisSession unwanted) {
		Mono.fromRunnable(unwanted::close).subscribeOn(Schedulers.boundedElastic()).onErrorComplete().subscribe();
	}

	@Override
	public void close() {
		this.connecting.dispose();
		RedisSession last = this.session.getAndSet(null);
		if (last != null) {
			last.close();
		}
	}

	/** Shared by all calls of an outage, so it must not gather their stack traces. */
	private static final class Unavailable extends RuntimeException {

		private static final long serialVersionUID = 1L;

		Unavailable(Throwable cause) {
			super("Redis is unavailable", cause, false, false);
		}

	}

}
