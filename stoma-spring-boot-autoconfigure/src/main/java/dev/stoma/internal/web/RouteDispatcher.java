package dev.stoma.internal.web;

import java.util.Objects;
import java.util.function.Function;
import java.util.function.LongSupplier;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.util.context.Context;

/**
 * Runs a route, writes its response, and ends the exchange however that goes.
 */
final class RouteDispatcher extends Mono<Void> implements Subscription {

	private final Exchange exchange;

	private final Mono<GatewayResponse> route;

	private final ResponseWriter writer;

	/** Gives what serves the client in place of a redirect, or null to send that. */
	private final @Nullable Function<GatewayResponse, @Nullable Mono<Void>> follower;

	private volatile @Nullable Subscription current;

	private volatile boolean cancelled;

	private volatile @Nullable GatewayResponse response;

	private LongSupplier sent = () -> 0;

	private SignalType outcome = SignalType.ON_COMPLETE;

	RouteDispatcher(Exchange exchange, Mono<GatewayResponse> route, ResponseWriter writer,
			@Nullable Function<GatewayResponse, @Nullable Mono<Void>> follower) {
		this.exchange = exchange;
		this.route = route;
		this.writer = writer;
		this.follower = follower;
	}

	Exchange exchange() {
		return this.exchange;
	}

	int status() {
		return Objects.requireNonNull(this.response).status();
	}

	/** Says where to read the number of body bytes sent. */
	void sent(LongSupplier bytes) {
		this.sent = bytes;
	}

	/** Ends the exchange now, because the response cannot be finished. */
	void abort(SignalType signal) {
		this.outcome = signal;
		end(signal);
	}

	@Override
	public void subscribe(CoreSubscriber<? super Void> actual) {
		actual.onSubscribe(this);
		this.route.subscribe(new Step<>(actual) {

			@Override
			public void onNext(GatewayResponse value) {
				write(value, actual);
			}

		});
	}

	private void write(GatewayResponse value, CoreSubscriber<? super Void> actual) {
		if (this.cancelled) {
			return;
		}
		this.response = value;
		Throwable rethrown = this.exchange.shared().rethrownFor(value);
		if (rethrown != null) {
			end(SignalType.ON_COMPLETE);
			actual.onError(rethrown);
			return;
		}
		Mono<Void> writing;
		try {
			Mono<Void> onward = (this.follower != null) ? this.follower.apply(value) : null;
			if (onward != null) {
				// Now, so that the next request does not wait for this one's bulkhead.
				end(SignalType.ON_COMPLETE);
			}
			writing = (onward != null) ? onward : this.writer.write(value, this);
		}
		catch (RuntimeException ex) {
			writing = Mono.error(ex);
		}
		writing.subscribe(new Step<>(actual) {

			@Override
			public void onComplete() {
				end(RouteDispatcher.this.outcome);
				actual.onComplete();
			}

		});
	}

	private void end(SignalType signal) {
		this.exchange.lifetime().end(this.response, this.sent.getAsLong(), signal);
	}

	@Override
	public void request(long count) {
		// There are no values to ask for.
	}

	@Override
	public void cancel() {
		this.cancelled = true;
		Subscription subscription = this.current;
		if (subscription != null) {
			subscription.cancel();
		}
		end(SignalType.CANCEL);
	}

	private class Step<T> implements CoreSubscriber<T> {

		private final CoreSubscriber<? super Void> actual;

		Step(CoreSubscriber<? super Void> actual) {
			this.actual = actual;
		}

		@Override
		public Context currentContext() {
			return this.actual.currentContext();
		}

		@Override
		public void onSubscribe(Subscription subscription) {
			RouteDispatcher.this.current = subscription;
			if (RouteDispatcher.this.cancelled) {
				subscription.cancel();
			}
			else {
				subscription.request(Long.MAX_VALUE);
			}
		}

		@Override
		public void onNext(T value) {
			// Writing has no value.
		}

		@Override
		public void onError(Throwable error) {
			end(SignalType.ON_ERROR);
			this.actual.onError(error);
		}

		@Override
		public void onComplete() {
			// The exchange ends when the write completes, not the route.
		}

	}

}
