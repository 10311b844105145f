package dev.stoma.testing;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Either end of a loopback socket, speaking HTTP byte by byte.
 */
public final class RawConnection implements AutoCloseable {

	private final Socket socket;

	private final InputStream in;

	/** The requests that a {@link RawServer} has answered on this connection. */
	public int served;

	RawConnection(Socket socket) throws IOException {
		socket.setSoTimeout(10_000);
		socket.setTcpNoDelay(true);
		this.socket = socket;
		this.in = new BufferedInputStream(socket.getInputStream());
	}

	public static RawConnection to(int port) {
		return io(() -> new RawConnection(new Socket(InetAddress.getLoopbackAddress(), port)));
	}

	/** Talks on a socket that is already connected. */
	public static RawConnection over(Socket socket) {
		return io(() -> new RawConnection(socket));
	}

	/** Stops sending, and goes on reading. */
	public RawConnection halfClose() {
		return io(() -> {
			this.socket.shutdownOutput();
			return this;
		});
	}

	public RawConnection send(String text) {
		return send(text.getBytes(StandardCharsets.ISO_8859_1));
	}

	public RawConnection send(byte[] bytes) {
		return io(() -> {
			this.socket.getOutputStream().write(bytes);
			return this;
		});
	}

	/**
	 * Sends a request's head. Headers are whole lines, and {@code Host} is added if
	 * missing.
	 */
	public RawConnection head(String method, String target, String... headers) {
		boolean host = Arrays.stream(headers).anyMatch((line) -> line.regionMatches(true, 0, "host:", 0, 5));
		return send(method + " " + target + " HTTP/1.1\r\n" + (host ? "" : "Host: gateway.test\r\n") + lines(headers)
				+ "\r\n");
	}

	/** Sends a request, with a length if it has a body, and reads the response. */
	public RawMessage request(String method, String target, @Nullable String body, String... headers) {
		head(method, target, withLength(body, headers)).send((body != null) ? body : "");
		return response(method);
	}

	/** Sends a response, with a length if it has a body. */
	public RawConnection reply(int status, @Nullable String body, String... headers) {
		return send("HTTP/1.1 " + status + " Status\r\n" + lines(withLength(body, headers)) + "\r\n"
				+ ((body != null) ? body : ""));
	}

	public RawConnection chunk(String data) {
		return send(Integer.toHexString(data.length()) + "\r\n" + data + "\r\n");
	}

	private static String[] withLength(@Nullable String body, String[] headers) {
		return (body == null) ? headers
				: Stream.concat(Arrays.stream(headers), Stream.of("Content-Length: " + body.length()))
					.toArray(String[]::new);
	}

	private static String lines(String[] headers) {
		return Arrays.stream(headers).map((line) -> line + "\r\n").collect(Collectors.joining());
	}

	public RawMessage response(String method) {
		RawMessage head = readHead();
		boolean bodyless = method.equals("HEAD") || head.status() < 200 || head.status() == 204 || head.status() == 304;
		return bodyless ? head : readBody(head, true);
	}

	public RawMessage readHead() {
		return io(() -> new RawMessage(line(), fields()));
	}

	public String readChunk() {
		return io(() -> {
			int size = Integer.parseInt(line(), 16);
			String data = read(size);
			if (size > 0) {
				line();
			}
			return data;
		});
	}

	public String read(int count) {
		return io(() -> {
			byte[] bytes = this.in.readNBytes(count);
			if (bytes.length < count) {
				throw new EOFException();
			}
			return new String(bytes, StandardCharsets.ISO_8859_1);
		});
	}

	public RawMessage readBody(RawMessage message, boolean untilClose) {
		StringBuilder body = new StringBuilder();
		String length = message.header("content-length");
		try {
			if (message.header("transfer-encoding") != null) {
				for (String chunk = readChunk(); !chunk.isEmpty(); chunk = readChunk()) {
					body.append(chunk);
				}
				message.trailers = io(this::fields);
			}
			else if (length != null) {
				body.append(read(Integer.parseInt(length)));
			}
			else if (untilClose) {
				body.append(new String(io(this.in::readAllBytes), StandardCharsets.ISO_8859_1));
			}
		}
		catch (UncheckedIOException ex) {
			if (ex.getCause() instanceof SocketTimeoutException) {
				throw ex;
			}
			message.complete = false;
		}
		message.body = body.toString().getBytes(StandardCharsets.ISO_8859_1);
		return message;
	}

	/** Reads to the end, and says whether the peer closed before the socket's timeout. */
	public boolean awaitClose() {
		try {
			this.in.transferTo(OutputStream.nullOutputStream());
			return true;
		}
		catch (IOException ex) {
			return !(ex instanceof SocketTimeoutException);
		}
	}

	private List<Map.Entry<String, String>> fields() throws IOException {
		List<Map.Entry<String, String>> fields = new ArrayList<>();
		for (String line = line(); !line.isEmpty(); line = line()) {
			int colon = line.indexOf(':');
			fields.add(Map.entry(line.substring(0, colon), line.substring(colon + 1).trim()));
		}
		return fields;
	}

	private String line() throws IOException {
		StringBuilder line = new StringBuilder();
		for (int c = this.in.read(); c != '\n'; c = this.in.read()) {
			if (c < 0) {
				throw new EOFException();
			}
			line.append((c != '\r') ? String.valueOf((char) c) : "");
		}
		return line.toString();
	}

	/** Closes with a TCP reset. */
	public void reset() {
		io(() -> {
			this.socket.setSoLinger(true, 0);
			return this;
		}).close();
	}

	@Override
	public void close() {
		io(() -> {
			this.socket.close();
			return this;
		});
	}

	static <T> T io(Io<T> action) {
		try {
			return action.run();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	interface Io<T> {

		T run() throws IOException;

	}

}
