package dev.stoma.internal.support.body;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

import org.jspecify.annotations.Nullable;

/**
 * Undoes gzip (RFC 1952) or deflate chunk by chunk. The JDK's streams would block for
 * input, and Netty's decoder does not notice a stream that is cut short.
 */
final class GzipDecompressor implements ByteStage {

	private static final int PIECE = 16 * 1024;

	private static final int MAX_HEADER = 128 * 1024;

	private static final int HEADER_CRC = 2;

	private static final int EXTRA = 4;

	private static final int NAME = 8;

	private static final int COMMENT = 16;

	private final boolean gzip;

	private final CRC32 checksum = new CRC32();

	private final byte[] output = new byte[PIECE];

	private ByteBuffer input = ByteBuffer.allocate(0);

	/** Null between members. */
	private @Nullable Inflater inflater;

	private boolean ended;

	GzipDecompressor(boolean gzip) {
		this.gzip = gzip;
	}

	@Override
	public void feed(byte[] chunk) {
		this.input = this.input.hasRemaining()
				? ByteBuffer.allocate(this.input.remaining() + chunk.length).put(this.input).put(chunk).flip()
				: ByteBuffer.wrap(chunk);
		this.input.order(ByteOrder.LITTLE_ENDIAN);
	}

	@Override
	public void end() {
		this.ended = true;
	}

	@Override
	public byte @Nullable [] next() {
		for (Inflater member = member(); member != null; member = member()) {
			int count = inflate(member);
			if (count > 0) {
				this.checksum.update(this.output, 0, count);
				return Arrays.copyOf(this.output, count);
			}
			if (!member.finished() || !readTrailer(member)) {
				break;
			}
			close();
		}
		if (this.ended ? this.inflater != null || this.input.hasRemaining() : this.input.remaining() > MAX_HEADER) {
			throw corrupt();
		}
		return null;
	}

	private @Nullable Inflater member() {
		if (this.inflater == null && (this.gzip ? readHeader() : this.input.remaining() >= 2)) {
			int at = this.input.position();
			this.inflater = new Inflater(
					this.gzip || !ContentCodings.hasZlibHeader(Arrays.copyOfRange(this.input.array(), at, at + 2)));
			this.checksum.reset();
		}
		return this.inflater;
	}

	private int inflate(Inflater member) {
		try {
			if (member.finished()) {
				return 0;
			}
			member.setInput(this.input);
			return member.inflate(this.output);
		}
		catch (DataFormatException ex) {
			throw corrupt();
		}
	}

	/** Passes the header if all of it is here, and otherwise takes nothing. */
	private boolean readHeader() {
		int at = this.input.position();
		if (this.input.remaining() < 12) {
			return false;
		}
		if ((this.input.getInt(at) & 0xe0ffffff) != 0x00088b1f) {
			throw corrupt();
		}
		int flags = this.input.get(at + 3);
		at += 10;
		at += ((flags & EXTRA) != 0) ? 2 + Short.toUnsignedInt(this.input.getShort(at)) : 0;
		at = ((flags & NAME) != 0) ? afterZero(at) : at;
		at = ((flags & COMMENT) != 0) ? afterZero(at) : at;
		at += ((flags & HEADER_CRC) != 0) ? 2 : 0;
		if (at > this.input.limit()) {
			return false;
		}
		this.input.position(at);
		return true;
	}

	private int afterZero(int start) {
		int at = start;
		while (at < this.input.limit() && this.input.get(at) != 0) {
			at++;
		}
		return at + 1;
	}

	private boolean readTrailer(Inflater member) {
		if (!this.gzip) {
			return true;
		}
		if (this.input.remaining() < 8) {
			return false;
		}
		if (this.input.getInt() != (int) this.checksum.getValue()
				|| this.input.getInt() != (int) member.getBytesWritten()) {
			throw corrupt();
		}
		return true;
	}

	private BodyFault corrupt() {
		return new BodyFault(BodyFault.Reason.MALFORMED,
				"The body is not valid " + (this.gzip ? "gzip" : "deflate") + " data");
	}

	@Override
	public void close() {
		Inflater member = this.inflater;
		this.inflater = null;
		if (member != null) {
			member.end();
		}
	}

}
