package dev.stoma.internal.policy.grpcweb;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.function.Supplier;

import io.netty.handler.codec.http.HttpHeaders;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Follows the length-prefixed messages of a gRPC body, and ends it with gRPC-Web's frame
 * of trailers.
 */
final class GrpcFrames {

	private static final int PREFIX = 5;

	private static final byte TRAILERS = (byte) 0x80;

	private final ByteBuffer prefix = ByteBuffer.allocate(PREFIX);

	/** What is still to come of the current message. */
	private long remaining;

	private GrpcFrames() {
	}

	/**
	 * Fails if the body ends within a message, whose rest the trailers would be taken
	 * for, or has no status.
	 */
	static Flux<byte[]> withTrailers(Flux<byte[]> body, Supplier<HttpHeaders> trailers) {
		return Flux.defer(() -> {
			GrpcFrames frames = new GrpcFrames();
			return body.doOnNext(frames::follow).concatWith(Mono.fromSupplier(() -> frames.last(trailers.get())));
		});
	}

	private void follow(byte[] chunk) {
		int at = 0;
		while (at < chunk.length) {
			if (this.remaining > 0) {
				int passed = (int) Math.min(this.remaining, chunk.length - at);
				this.remaining -= passed;
				at += passed;
			}
			else if (!this.prefix.put(chunk[at++]).hasRemaining()) {
				this.remaining = Integer.toUnsignedLong(this.prefix.getInt(1));
				this.prefix.clear();
			}
		}
	}

	private byte[] last(HttpHeaders trailers) {
		if (this.remaining > 0 || this.prefix.position() > 0 || !trailers.contains("grpc-status")) {
			throw new IllegalStateException("The gRPC response ended within a message, or without a grpc-status");
		}
		StringBuilder lines = new StringBuilder();
		trailers.forEach((field) -> lines.append(field.getKey().toLowerCase(Locale.ROOT))
			.append(':')
			.append(field.getValue())
			.append("\r\n"));
		byte[] block = lines.toString().getBytes(StandardCharsets.ISO_8859_1);
		return ByteBuffer.allocate(PREFIX + block.length).put(TRAILERS).putInt(block.length).put(block).array();
	}

}
