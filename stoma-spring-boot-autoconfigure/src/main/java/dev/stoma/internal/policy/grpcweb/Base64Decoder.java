package dev.stoma.internal.policy.grpcweb;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;

import dev.stoma.GatewayException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Decodes gRPC-Web's text form, which may have padding after any message, and may be cut
 * anywhere.
 */
final class Base64Decoder {

	/** The start of a group of four characters. */
	private byte[] rest = new byte[0];

	private Base64Decoder() {
	}

	static Flux<byte[]> decode(Flux<byte[]> text) {
		return Flux.defer(() -> {
			Base64Decoder decoder = new Base64Decoder();
			return text.map(decoder::next)
				.concatWith(Mono.fromSupplier(() -> decode(decoder.rest, 0, decoder.rest.length)))
				.filter((bytes) -> bytes.length > 0);
		});
	}

	private byte[] next(byte[] chunk) {
		byte[] text = ByteBuffer.allocate(this.rest.length + chunk.length).put(this.rest).put(chunk).array();
		int whole = text.length - text.length % 4;
		this.rest = Arrays.copyOfRange(text, whole, text.length);
		ByteArrayOutputStream bytes = new ByteArrayOutputStream(whole);
		int start = 0;
		for (int end = 4; end <= whole; end += 4) {
			if (end == whole || text[end - 1] == '=') {
				bytes.writeBytes(decode(text, start, end));
				start = end;
			}
		}
		return bytes.toByteArray();
	}

	private static byte[] decode(byte[] text, int start, int end) {
		try {
			return Base64.getDecoder().decode(Arrays.copyOfRange(text, start, end));
		}
		catch (IllegalArgumentException ex) {
			throw new GatewayException(400, "invalid_body", "The body is not valid Base64");
		}
	}

}
