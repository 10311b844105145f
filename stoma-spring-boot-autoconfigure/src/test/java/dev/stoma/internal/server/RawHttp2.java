package dev.stoma.internal.server;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

import dev.stoma.testing.RawConnection;

/** A client that speaks HTTP/2 frame by frame, with prior knowledge. */
record RawHttp2(RawConnection connection) implements AutoCloseable {

	static final int DATA = 0;

	static final int HEADERS = 1;

	static final int RST_STREAM = 3;

	static final int PING = 6;

	static final int GOAWAY = 7;

	RawHttp2 {
		connection.send("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").send(frame(4, 0, 0, ""));
	}

	private static byte[] frame(int type, int flags, int stream, String payload) {
		return ByteBuffer.allocate(9 + payload.length())
			.putInt((payload.length() << 8) | type)
			.put((byte) flags)
			.putInt(stream)
			.put(payload.getBytes(StandardCharsets.ISO_8859_1))
			.array();
	}

	RawHttp2 send(int type, int flags, int stream, String payload) {
		this.connection.send(frame(type, flags, stream, payload));
		return this;
	}

	/**
	 * In HPACK: GET and http from the static table, and then the path and the authority.
	 */
	RawHttp2 get(int stream, String path) {
		return send(HEADERS, 5, stream, "\u0082\u0086\u0004" + (char) path.length() + path + "\u0001\u0001h");
	}

	/** The head of a POST, as for {@link #get}, that declares a body of nine bytes. */
	RawHttp2 post(int stream, String path) {
		return send(HEADERS, 4, stream,
				"\u0083\u0086\u0004" + (char) path.length() + path + "\u0001\u0001h\17\15\u00019");
	}

	/** The payload of the next frame of this type. */
	String next(int type) {
		while (true) {
			int head = number(this.connection.read(9));
			String payload = this.connection.read(head >>> 8);
			if ((head & 0xff) == type) {
				return payload;
			}
		}
	}

	static int number(String bytes) {
		return ByteBuffer.wrap(bytes.getBytes(StandardCharsets.ISO_8859_1)).getInt();
	}

	@Override
	public void close() {
		this.connection.close();
	}

}
