package dev.stoma.testing;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;

/**
 * An HTTP proxy that takes only {@code CONNECT}. Whatever host is asked for, it connects
 * to that port on loopback.
 */
public final class TunnelProxy implements AutoCloseable {

	/** The head of each request. */
	public final List<String> requests = new CopyOnWriteArrayList<>();

	/** The first bytes that each tunnel carried to its server. */
	public final List<String> openings = new CopyOnWriteArrayList<>();

	public volatile String answer = "HTTP/1.1 200 Connection established\r\n\r\n";

	private final ServerSocket listener = RawConnection
		.io(() -> new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));

	public TunnelProxy() {
		spawn(() -> {
			while (true) {
				Socket client = this.listener.accept();
				spawn(() -> serve(client));
			}
		});
	}

	public int port() {
		return this.listener.getLocalPort();
	}

	public String url() {
		return "http://127.0.0.1:" + port();
	}

	private Object serve(Socket client) throws IOException {
		try (client) {
			InputStream in = client.getInputStream();
			StringBuilder head = new StringBuilder();
			while (head.indexOf("\r\n\r\n") < 0) {
				head.append((char) in.readNBytes(1)[0]);
			}
			this.requests.add(head.toString());
			client.getOutputStream().write(this.answer.getBytes(StandardCharsets.ISO_8859_1));
			if (!this.answer.contains(" 200 ")) {
				return in.transferTo(OutputStream.nullOutputStream());
			}
			int port = Integer.parseInt(head.toString().split(" ")[1].replaceFirst(".*:", ""));
			try (Socket server = new Socket(InetAddress.getLoopbackAddress(), port)) {
				spawn(() -> {
					try (client) {
						return server.getInputStream().transferTo(client.getOutputStream());
					}
				});
				byte[] first = new byte[16_384];
				int count = in.read(first);
				this.openings.add(new String(first, 0, count, StandardCharsets.ISO_8859_1));
				server.getOutputStream().write(first, 0, count);
				return in.transferTo(server.getOutputStream());
			}
		}
	}

	private static void spawn(Callable<?> task) {
		// The task keeps the exception with which its socket ends.
		Thread thread = new Thread(new FutureTask<>(task), "tunnel-proxy");
		thread.setDaemon(true);
		thread.start();
	}

	@Override
	public void close() throws IOException {
		this.listener.close();
	}

}
