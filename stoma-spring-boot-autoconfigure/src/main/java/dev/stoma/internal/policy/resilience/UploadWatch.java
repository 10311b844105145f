package dev.stoma.internal.policy.resilience;

import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.message.MessageParts;
import reactor.core.publisher.Operators;

/**
 * Tracks whether a request is held up by its own client. Without that, a few stalled
 * uploads would time out and open a circuit for everybody.
 */
public final class UploadWatch {

	/** For a request with nothing still to arrive. */
	private static final UploadWatch NONE = new UploadWatch();

	private final AtomicLong demand = new AtomicLong();

	private volatile boolean ended;

	private UploadWatch() {
	}

	public static UploadWatch of(GatewayRequest request) {
		MessageParts parts = MessageParts.of(request);
		Payload payload = parts.payload();
		if (payload.bytes() != null) {
			return NONE;
		}
		UploadWatch watch = new UploadWatch();
		parts.payload(Payload.of(payload.take()
			.doOnRequest((count) -> watch.demand.accumulateAndGet(count, Operators::addCap))
			.doOnNext((chunk) -> watch.demand.decrementAndGet())
			.doOnTerminate(() -> watch.ended = true), payload.length(), payload::release, payload.account()));
		return watch;
	}

	/** The error for a deadline that has passed. */
	public GatewayException timeout(int status, String message) {
		GatewayException error = new GatewayException(status, Deadlines.CODE, message);
		return (!this.ended && this.demand.get() > 0) ? error : error.asUpstreamFailure();
	}

}
