package dev.stoma.internal.policy.timeout;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.GatewayException;
import dev.stoma.internal.policy.resilience.Deadlines;
import dev.stoma.internal.support.Timers;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxOperator;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/**
 * Fails a body whose source stays silent while more is wanted. Reactor's own timeout
 * would also count the time that a slow client asks for nothing, and sets a timer for
 * each piece.
 */
final class IdleTimeoutOperator extends FluxOperator<byte[], byte[]> {

	private final long limitNanos;

	IdleTimeoutOperator(Flux<byte[]> source, Duration limit) {
		super(source);
		this.limitNanos = limit.toNanos();
	}

	@Override
	public void subscribe(CoreSubscriber<? super byte[]> actual) {
		this.source.subscribe(new IdleTimeoutSubscriber(Operators.serialize(actual), this.limitNanos));
	}

	private static final class IdleTimeoutSubscriber implements CoreSubscriber<byte[]>, Subscription {

		private final CoreSubscriber<? super byte[]> actual;

		private final long limitNanos;

		private final Scheduler scheduler = Timers.here();

		private final Disposable.Swap timer = Disposables.swap();

		private final AtomicLong demand = new AtomicLong();

		private final AtomicBoolean ended = new AtomicBoolean();

		private Subscription source = Operators.emptySubscription();

		private volatile long idleSince;

		IdleTimeoutSubscriber(CoreSubscriber<? super byte[]> actual, long limitNanos) {
			this.actual = actual;
			this.limitNanos = limitNanos;
		}

		@Override
		public Context currentContext() {
			return this.actual.currentContext();
		}

		@Override
		public void onSubscribe(Subscription subscription) {
			this.source = subscription;
			this.actual.onSubscribe(this);
			checkAfter(this.limitNanos);
		}

		@Override
		public void request(long count) {
			if (this.demand.get() == 0) {
				this.idleSince = now();
			}
			this.demand.accumulateAndGet(count, Operators::addCap);
			this.source.request(count);
		}

		@Override
		public void onNext(byte[] chunk) {
			this.idleSince = now();
			this.demand.decrementAndGet();
			if (!this.ended.get()) {
				this.actual.onNext(chunk);
			}
		}

		@Override
		public void onError(Throwable error) {
			if (end()) {
				this.actual.onError(error);
			}
		}

		@Override
		public void onComplete() {
			if (end()) {
				this.actual.onComplete();
			}
		}

		@Override
		public void cancel() {
			end();
			this.source.cancel();
		}

		private void checkAfter(long nanos) {
			if (!this.ended.get()) {
				this.timer.replace(this.scheduler.schedule(this::check, nanos, TimeUnit.NANOSECONDS));
			}
		}

		private void check() {
			long left = (this.demand.get() > 0) ? this.limitNanos - (now() - this.idleSince) : this.limitNanos;
			if (left > 0) {
				checkAfter(left);
			}
			else if (end()) {
				this.source.cancel();
				this.actual.onError(new GatewayException(504, Deadlines.CODE, "The upstream's response stalled")
					.asUpstreamFailure());
			}
		}

		private boolean end() {
			boolean first = this.ended.compareAndSet(false, true);
			this.timer.dispose();
			return first;
		}

		private long now() {
			return this.scheduler.now(TimeUnit.NANOSECONDS);
		}

	}

}
