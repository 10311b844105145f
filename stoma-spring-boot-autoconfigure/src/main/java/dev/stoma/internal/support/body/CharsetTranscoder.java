package dev.stoma.internal.support.body;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;

import org.jspecify.annotations.Nullable;

/**
 * Turns text in another charset into UTF-8, chunk by chunk.
 */
final class CharsetTranscoder implements ByteStage {

	private final CharsetDecoder decoder;

	private final CharBuffer text = CharBuffer.allocate(16 * 1024);

	private ByteBuffer input = ByteBuffer.allocate(0);

	private boolean ended;

	CharsetTranscoder(Charset charset) {
		this.decoder = charset.newDecoder();
	}

	@Override
	public void feed(byte[] chunk) {
		this.input = ByteBuffer.allocate(this.input.remaining() + chunk.length).put(this.input).put(chunk).flip();
	}

	@Override
	public void end() {
		this.ended = true;
	}

	@Override
	public byte @Nullable [] next() {
		if (this.decoder.decode(this.input, this.text.clear(), this.ended).isError()) {
			throw new BodyFault(BodyFault.Reason.MALFORMED, "The body is not valid " + this.decoder.charset().name());
		}
		return this.text.flip().hasRemaining() ? this.text.toString().getBytes(StandardCharsets.UTF_8) : null;
	}

}
