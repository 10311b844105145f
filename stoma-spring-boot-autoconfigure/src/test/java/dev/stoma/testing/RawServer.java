package dev.stoma.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;

import org.jspecify.annotations.Nullable;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * A scripted upstream on a loopback socket. It answers {@code 200 ok} until told
 * otherwise.
 */
public final class RawServer implements AutoCloseable {

	private final ServerSocket listener;

	private final Set<RawConnection> open = ConcurrentHashMap.newKeySet();

	private final AtomicInteger accepted = new AtomicInteger();

	private final AtomicInteger heads = new AtomicInteger();

	/** In the order of their heads, since a body that was cut off may be noticed late. */
	private final Map<Integer, RawMessage> seen = new ConcurrentSkipListMap<>();

	private volatile Script script = (connection, request) -> connection.reply(200, "ok");

	private volatile boolean readsBodies = true;

	public RawServer() {
		this(0);
	}

	public RawServer(int port) {
		this.listener = RawConnection.io(() -> new ServerSocket(port, 1024, InetAddress.getLoopbackAddress()));
		spawn(this::accept);
	}

	/** The URL of a loopback port on which nothing listens. */
	public static String deadUrl() {
		try (RawServer server = new RawServer()) {
			return server.url();
		}
	}

	public int port() {
		return this.listener.getLocalPort();
	}

	public String url() {
		return "http://127.0.0.1:" + port();
	}

	public RawServer script(Script script) {
		this.readsBodies = true;
		this.script = script;
		return this;
	}

	/** As {@link #script}, but called at the end of the head, with the body unread. */
	public RawServer scriptOnHead(Script script) {
		this.readsBodies = false;
		this.script = script;
		return this;
	}

	public RawServer answers(int status, @Nullable String body, String... headers) {
		return script((connection, request) -> connection.reply(status, body, headers));
	}

	public List<RawMessage> seen() {
		return List.copyOf(this.seen.values());
	}

	public RawMessage last() {
		List<RawMessage> all = seen();
		assertThat(all).as("requests that reached the upstream").isNotEmpty();
		return all.get(all.size() - 1);
	}

	public int acceptedConnections() {
		return this.accepted.get();
	}

	public int openConnections() {
		return this.open.size();
	}

	private void accept() {
		try {
			while (true) {
				RawConnection connection = new RawConnection(this.listener.accept());
				this.accepted.incrementAndGet();
				this.open.add(connection);
				if (this.listener.isClosed()) {
					connection.close();
				}
				spawn(() -> serve(connection));
			}
		}
		catch (IOException ex) {
			// The server was closed.
		}
	}

	private void serve(RawConnection connection) {
		try (connection) {
			while (true) {
				RawMessage request = connection.readHead();
				int position = this.heads.incrementAndGet();
				if (this.readsBodies) {
					if (request.header("expect") != null) {
						connection.reply(100, null);
					}
					connection.readBody(request, false);
				}
				this.seen.put(position, request);
				this.script.run(connection, request);
				connection.served++;
			}
		}
		catch (Exception ex) {
			// The connection ended.
		}
		finally {
			this.open.remove(connection);
		}
	}

	private static void spawn(Runnable task) {
		Thread thread = new Thread(task, "raw-server");
		thread.setDaemon(true);
		thread.start();
	}

	/** Stops listening and drops every connection, as a killed process would. */
	@Override
	public void close() {
		RawConnection.io(() -> {
			this.listener.close();
			return this;
		});
		this.open.forEach(RawConnection::close);
	}

	/** What the server does with a request. */
	public interface Script {

		void run(RawConnection connection, RawMessage request) throws Exception;

	}

}
