package dev.stoma.internal.observe;

import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.RequestMdc;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * Has the request id in SLF4J's MDC while a user's policy runs, on the way in and on the
 * way out, and not while the stages on either side of it do.
 */
final class LogContext extends Mono<GatewayResponse> {

	private final Mono<GatewayResponse> source;

	private final @Nullable String inward;

	private final @Nullable String outward;

	private LogContext(Mono<GatewayResponse> source, @Nullable String inward, @Nullable String outward) {
		this.source = source;
		this.inward = inward;
		this.outward = outward;
	}

	/** Wraps a policy's stage, setting the MDC on entry. */
	static PolicyChain inside(PolicyChain stage) {
		return (exchange) -> new LogContext(stage.next(exchange), exchange.requestId(), null);
	}

	/** Wraps the rest of the chain, clearing the MDC on entry. */
	static PolicyChain outside(PolicyChain rest) {
		return (exchange) -> new LogContext(rest.next(exchange), null, exchange.requestId());
	}

	@Override
	public void subscribe(CoreSubscriber<? super GatewayResponse> actual) {
		RequestMdc.with(this.inward, () -> this.source.subscribe(new MdcSubscriber(actual)));
	}

	private final class MdcSubscriber implements CoreSubscriber<GatewayResponse>, Subscription {

		private final CoreSubscriber<? super GatewayResponse> actual;

		private Subscription subscription = Operators.emptySubscription();

		MdcSubscriber(CoreSubscriber<? super GatewayResponse> actual) {
			this.actual = actual;
		}

		@Override
		public Context currentContext() {
			return this.actual.currentContext();
		}

		@Override
		public void onSubscribe(Subscription subscription) {
			this.subscription = subscription;
			this.actual.onSubscribe(this);
		}

		@Override
		public void onNext(GatewayResponse response) {
			// A stage completes straight after its response, so one switch serves both.
			RequestMdc.with(LogContext.this.outward, () -> {
				this.actual.onNext(response);
				this.actual.onComplete();
			});
		}

		@Override
		public void onError(Throwable error) {
			this.actual.onError(error);
		}

		@Override
		public void onComplete() {
			// Already passed on.
		}

		@Override
		public void request(long count) {
			this.subscription.request(count);
		}

		@Override
		public void cancel() {
			RequestMdc.with(LogContext.this.inward, this.subscription::cancel);
		}

	}

}
