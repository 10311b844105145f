package dev.stoma.internal.policy.shadow;

import java.io.ByteArrayOutputStream;
import java.time.Duration;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Records a request's body as it streams to the real upstream, which so waits for
 * nothing, and sends the copy once the body is whole. It settles an admitted copy exactly
 * once.
 */
final class ShadowBodyCopier {

	/** The wait for a body that the real upstream never asked for. */
	private static final Duration GRACE = Duration.ofMillis(100);

	private final GatewayExchange copy;

	private final ShadowTarget target;

	private final DataSize limit;

	private final BufferBudget.Account account;

	/** Null once the copy is settled. */
	private @Nullable ByteArrayOutputStream recorded = new ByteArrayOutputStream();

	private volatile boolean read;

	ShadowBodyCopier(GatewayExchange copy, ShadowTarget target, DataSize limit, BufferBudget.Account account) {
		this.copy = copy;
		this.target = target;
		this.limit = limit;
		this.account = account;
	}

	Mono<GatewayResponse> watch(GatewayExchange exchange, PolicyChain chain) {
		long length = exchange.request().body().length();
		exchange.onEnd((completion) -> drop(DroppedCopies.Reason.INCOMPLETE));
		exchange.request()
			.body()
			.decorate((pieces) -> pieces.doOnSubscribe((subscription) -> this.read = true)
				.doOnNext((piece) -> record(piece, length))
				.doOnComplete(this::finish));
		// Reading would tell a client that is waiting for leave to send its body.
		boolean unasked = length >= 0 && exchange.originalRequest().header("expect") == null;
		return chain.next(exchange)
			.flatMap((response) -> (this.read || !unasked) ? Mono.just(response) : fetch().thenReturn(response));
	}

	private Mono<?> fetch() {
		return this.copy.request().body().buffer(this.limit).timeout(GRACE).onErrorReturn(false).doOnNext((whole) -> {
			if (whole && settle() != null) {
				this.target.send(this.copy);
			}
		});
	}

	private void record(byte[] piece, long declaredLength) {
		try {
			long size = append(piece);
			if (size > this.limit.toBytes()) {
				drop(DroppedCopies.Reason.TOO_LARGE);
			}
			else if (size == declaredLength) {
				finish();
			}
		}
		catch (BodyFault overBudget) {
			drop(DroppedCopies.Reason.BUSY);
		}
	}

	/** Keeps the piece if it fits, and returns the size with it. */
	private synchronized long append(byte[] piece) {
		if (this.recorded == null) {
			return 0;
		}
		long size = (long) this.recorded.size() + piece.length;
		if (size <= this.limit.toBytes()) {
			this.account.charge(piece.length);
			this.recorded.writeBytes(piece);
		}
		return size;
	}

	private void finish() {
		ByteArrayOutputStream body = settle();
		if (body != null) {
			// Not Body.setBytes: the bytes are the same, so their encoding and digests
			// hold.
			MessageParts.of(this.copy.request()).payload(Payload.of(body.toByteArray()));
			this.target.send(this.copy);
		}
	}

	private void drop(DroppedCopies.Reason reason) {
		if (settle() != null) {
			this.target.abandon(this.copy, reason);
		}
	}

	private synchronized @Nullable ByteArrayOutputStream settle() {
		ByteArrayOutputStream body = this.recorded;
		this.recorded = null;
		return body;
	}

}
