package dev.stoma.internal.policy.aggregate;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/** The bytes that the parts of one request may come to. */
final class SizeLimit {

	private final DataSize limit;

	private final AtomicLong used = new AtomicLong();

	SizeLimit(DataSize limit) {
		this.limit = limit;
	}

	/**
	 * Reads a part's JSON, which is absent for an empty body. A part that fails gives
	 * back what it had taken.
	 */
	Mono<Optional<Object>> read(GatewayResponse response) {
		Body body = response.body();
		AtomicLong own = new AtomicLong();
		return Mono.defer(() -> {
			if (body.length() >= 0) {
				take(body.length(), own);
			}
			else {
				body.decorate((pieces) -> pieces.doOnNext((piece) -> take(piece.length, own)));
			}
			return body.buffer(this.limit);
		}).flatMap((fits) -> {
			if (body.isEmpty()) {
				return Mono.just(Optional.empty());
			}
			Mono<?> unpacked = (response.header("Content-Encoding") == null) ? Mono.empty()
					: body.bytes(this.limit).doOnNext((bytes) -> take(Math.max(0, bytes.length - own.get()), own));
			return unpacked.then(body.json(Object.class, this.limit).singleOptional());
		}).doOnError((error) -> this.used.addAndGet(-own.getAndSet(0)));
	}

	private void take(long bytes, AtomicLong own) {
		own.addAndGet(bytes);
		if (this.used.addAndGet(bytes) > this.limit.toBytes()) {
			throw new GatewayException(502, "aggregate_failed",
					"The parts together are larger than " + this.limit.toBytes() + " bytes");
		}
	}

}
