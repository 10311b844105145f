package dev.stoma.internal.support.body;

import java.util.concurrent.Callable;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

/**
 * One step in reworking a stream of bytes. It is asked for output only as fast as that is
 * wanted, so a small input that yields a lot is never held whole.
 */
interface ByteStage extends AutoCloseable {

	/** Takes a chunk, once {@link #next()} has used up the one before. */
	void feed(byte[] chunk);

	/** Says that no chunk follows. */
	void end();

	/** More output, or null if that needs more input. */
	byte @Nullable [] next();

	@Override
	default void close() {
	}

	static Flux<byte[]> apply(Flux<byte[]> input, Callable<ByteStage> create) {
		return Flux.using(create, (stage) -> {
			Flux<byte[]> output = Flux.generate((sink) -> {
				byte[] chunk = stage.next();
				if (chunk != null) {
					sink.next(chunk);
				}
				else {
					sink.complete();
				}
			});
			return input.concatMap((chunk) -> {
				stage.feed(chunk);
				return output;
			}, 0).concatWith(output.doFirst(stage::end));
		}, ByteStage::close);
	}

}
