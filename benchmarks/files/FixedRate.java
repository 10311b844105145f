import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.locks.LockSupport;

/**
 * Sends GET requests on a fixed schedule, and prints their latency as JSON. Time counts
 * from when a request was due, so a server that stalls cannot slow the clock down.
 * Arguments: port, path, requests a second, seconds, connections.
 */
public final class FixedRate {

	/** Sent first and not counted, while this program is compiled. */
	private static final int WARM_UP_SECONDS = 2;

	private static final ByteBuffer OK = ByteBuffer.wrap("HTTP/1.1 200".getBytes(StandardCharsets.US_ASCII));

	private FixedRate() {
	}

	public static void main(String[] args) throws IOException {
		int rate = Integer.parseInt(args[2]);
		int connections = Integer.parseInt(args[4]);
		long[] latencies = new long[rate * (WARM_UP_SECONDS + Integer.parseInt(args[3]))];
		BlockingQueue<Connection> idle = new ArrayBlockingQueue<>(connections);
		Selector selector = Selector.open();
		for (int i = 0; i < connections; i++) {
			Connection connection = new Connection(Integer.parseInt(args[0]));
			connection.channel.register(selector, SelectionKey.OP_READ, connection);
			idle.add(connection);
		}
		Thread sender = new Thread(() -> send(args[1], rate, latencies.length, idle));
		sender.setDaemon(true);
		sender.start();
		for (int done = 0; done < latencies.length; selector.selectedKeys().clear()) {
			if (selector.select(10_000) == 0) {
				throw new IOException("No response for ten seconds");
			}
			for (SelectionKey key : selector.selectedKeys()) {
				Connection connection = (Connection) key.attachment();
				if (connection.readResponse()) {
					latencies[done++] = System.nanoTime() - connection.due;
					idle.add(connection);
				}
			}
		}
		long[] counted = Arrays.stream(latencies).skip((long) rate * WARM_UP_SECONDS).sorted().toArray();
		System.out.printf(Locale.ROOT, "{\"p50\": %f, \"p99\": %f}%n", counted[counted.length / 2] / 1e6,
				counted[(int) (counted.length * 0.99)] / 1e6);
	}

	private static void send(String path, int rate, int count, BlockingQueue<Connection> idle) {
		ByteBuffer request = ByteBuffer
			.wrap(("GET " + path + " HTTP/1.1\r\nHost: localhost\r\n\r\n").getBytes(StandardCharsets.US_ASCII));
		long start = System.nanoTime();
		try {
			for (int i = 0; i < count; i++) {
				long due = start + i * 1_000_000_000L / rate;
				while (System.nanoTime() < due) {
					LockSupport.parkNanos(due - System.nanoTime());
				}
				Connection connection = idle.take();
				connection.due = due;
				connection.channel.write(request.rewind());
			}
		}
		catch (IOException | InterruptedException ex) {
			throw new IllegalStateException(ex);
		}
	}

	private static final class Connection {

		private final SocketChannel channel;

		private final ByteBuffer response = ByteBuffer.allocate(8192);

		private volatile long due;

		Connection(int port) throws IOException {
			this.channel = SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
			this.channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
		}

		/** Whether the response is whole: the only closing brace in it is the body's. */
		boolean readResponse() throws IOException {
			if (this.channel.read(this.response) < 0) {
				throw new IOException("The server closed a connection");
			}
			if (this.response.position() == 0 || this.response.get(this.response.position() - 1) != '}') {
				return false;
			}
			if (!this.response.slice(0, OK.capacity()).equals(OK)) {
				throw new IOException("The status was not 200");
			}
			this.response.clear();
			return true;
		}

	}

}
