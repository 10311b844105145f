package dev.stoma.internal.policy.shadow;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Upstream;
import reactor.core.publisher.Mono;

/** Sends copies, a bounded number at a time. After admit, call send or abandon. */
public record ShadowTarget(Upstream upstream, Duration timeout, Semaphore permits, DroppedCopies dropped) {

	/** Reading a short reply to its end keeps the connection for the next copy. */
	private static final int CHUNKS_DRAINED = 32;

	boolean admit(GatewayExchange exchange) {
		boolean admitted = this.permits.tryAcquire();
		if (!admitted) {
			this.dropped.report(exchange, DroppedCopies.Reason.BUSY);
		}
		return admitted;
	}

	void abandon(GatewayExchange copy, DroppedCopies.Reason reason) {
		this.permits.release();
		this.dropped.report(copy, reason);
	}

	void send(GatewayExchange copy) {
		if (!copy.detach((detached) -> call(detached).doFinally((signal) -> this.permits.release()))) {
			abandon(copy, DroppedCopies.Reason.BUSY);
		}
	}

	private Mono<?> call(GatewayExchange copy) {
		AtomicBoolean answered = new AtomicBoolean();
		copy.request().allowResponseTime(this.timeout);
		return Mono.defer(() -> this.upstream.send(copy)).flatMap((reply) -> {
			GatewayException error = reply.error();
			answered.set(error == null);
			return (error != null) ? Mono.error(error) : reply.body().stream().take(CHUNKS_DRAINED).then();
		}).timeout(this.timeout).onErrorResume((error) -> {
			if (!answered.get()) {
				this.dropped.report(copy, DroppedCopies.Reason.FAILED);
			}
			return Mono.empty();
		});
	}

}
