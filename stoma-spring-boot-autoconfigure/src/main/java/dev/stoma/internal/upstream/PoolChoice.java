package dev.stoma.internal.upstream;

import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.proxy.ProxyClient;
import dev.stoma.internal.proxy.ProxyFailure;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * An attempt at an address of a pool, whose outcome counts for ejection or stickiness.
 */
record PoolChoice(Target target, Exchange exchange, @Nullable Ejection ejection,
		@Nullable StickyCookie sticky) implements Choice {

	@Override
	public Mono<GatewayResponse> observe(Mono<GatewayResponse> attempt) {
		AtomicBoolean settled = new AtomicBoolean();
		return attempt.doOnNext((response) -> {
			settled.set(true);
			answered(response);
		}).doOnError((error) -> {
			settled.set(true);
			if (ProxyClient.cause(error) instanceof ProxyFailure failure && !failure.isUnsent()) {
				failed();
			}
		}).doOnCancel(() -> {
			// Unless the client is the cause, a policy's deadline has ended the call.
			if (!settled.get() && this.exchange.shared().inbound().isAwaitingResponse()) {
				failed();
			}
		});
	}

	private void answered(GatewayResponse response) {
		if (response.status() / 100 == 5) {
			failed();
			return;
		}
		if (this.ejection != null) {
			this.ejection.succeeded(this.target);
		}
		if (this.sticky != null) {
			this.sticky.pin(this.exchange, this.target, response);
		}
	}

	private void failed() {
		if (this.ejection != null) {
			this.ejection.failed(this.target);
		}
	}

}
