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
 * Copies a request's body as it streams to the real upstream, without delaying that, and
 * sends the shadow request once it is whole. Each copy is sent or dropped exactly once.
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
			.decorate((chunks) -> chunks.doOnSubscribe((subscription) -> this.read = true)
				.doOnNext((chunk) -> record(chunk, length))
				.doOnComplete(this::finish));
		// With "Expect: 100-continue", reading would make the client send its body.
		boolean mayRead = length >= 0 && exchange.originalRequest().header("expect") == null;
		return chain.next(exchange)
			.flatMap((response) -> (this.read || !mayRead) ? Mono.just(response) : fetch().thenReturn(response));
	}

	private Mono<?> fetch() {
		return this.copy.request().body().buffer(this.limit).timeout(GRACE).onErrorReturn(false).doOnNext((whole) -> {
			if (whole && settle() != null) {
				this.target.send(this.copy);
			}
		});
	}

	private void record(byte[] chunk, long declaredLength) {
		try {
			long size = append(chunk);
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

	/** Keeps the chunk if it fits, and returns the size with it. */
	private synchronized long append(byte[] chunk) {
		if (this.recorded == null) {
			return 0;
		}
		long size = (long) this.recorded.size() + chunk.length;
		if (size <= this.limit.toBytes()) {
			this.account.charge(chunk.length);
			this.recorded.writeBytes(chunk);
		}
		return size;
	}

	private void finish() {
		ByteArrayOutputStream body = settle();
		if (body != null) {
			// Not Body.setBytes, which would drop Content-Encoding and digests.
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
