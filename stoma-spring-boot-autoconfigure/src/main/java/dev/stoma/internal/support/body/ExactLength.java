package dev.stoma.internal.support.body;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Holds a stream to the length that its writer declared. */
public final class ExactLength {

	private ExactLength() {
	}

	/**
	 * Fails a stream of any other length. The chunk that completes the length waits for
	 * the stream's end, or the peer would take the start of a longer body for a whole
	 * one.
	 * @param length the declared length, or -1 for none
	 */
	public static Flux<byte[]> enforce(Flux<byte[]> chunks, long length) {
		return (length < 0) ? chunks : Flux.defer(() -> {
			AtomicLong seen = new AtomicLong();
			AtomicReference<byte @Nullable []> last = new AtomicReference<>();
			return chunks.<byte[]>handle((chunk, sink) -> {
				long total = seen.addAndGet(chunk.length);
				if (total > length) {
					sink.error(wrongLength(length));
				}
				else if (total < length) {
					sink.next(chunk);
				}
				else {
					last.compareAndSet(null, chunk);
				}
			})
				.concatWith(Mono.defer(
						() -> (seen.get() == length) ? Mono.justOrEmpty(last.get()) : Mono.error(wrongLength(length))));
		});
	}

	private static IllegalStateException wrongLength(long length) {
		return new IllegalStateException("The body is not the " + length + " bytes that its Content-Length declares");
	}

}
