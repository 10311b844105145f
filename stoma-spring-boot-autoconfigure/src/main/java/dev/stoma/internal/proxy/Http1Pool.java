package dev.stoma.internal.proxy;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

import dev.stoma.internal.exchange.ConnectionSignIn;
import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.HttpRequestEncoder;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * HTTP/1.1 connections, kept apart by event loop so that a request stays on one thread. A
 * loop borrows another's connection only at the limit. A connection that is
 * {@link ConnectionSignIn signed in} is kept for its caller instead.
 */
final class Http1Pool extends ConnectionPool {

	private static final int MIN_WAITERS = 1000;

	/** Keyed by event loop, or by {@link ConnectionSignIn}. */
	private final Map<Object, Deque<UpstreamChannel>> idle = new IdentityHashMap<>();

	private final Deque<Waiter> waiters = new ArrayDeque<>();

	private int open;

	private boolean closed;

	Http1Pool(Origin origin) {
		super(origin);
	}

	@Override
	void acquire(UpstreamCall call, EventLoop loop, boolean fresh) {
		UpstreamChannel connection;
		boolean mayOpen = false;
		synchronized (this) {
			Deque<UpstreamChannel> reusable = this.idle.get((call.signIn() != null) ? call.signIn() : loop);
			connection = (fresh || reusable == null) ? null : reusable.pollFirst();
			if (connection == null && this.open < this.origin.maxConnections()) {
				this.open++;
				mayOpen = true;
			}
			else if (connection == null) {
				connection = anyIdle();
				boolean replaced = connection != null && (fresh || connection.signIn() != call.signIn());
				boolean waits = (connection == null || replaced) && enqueue(call, loop);
				if (connection != null && replaced) {
					// Closing it lets a waiter open a new connection.
					connection.close();
					connection = null;
				}
				if (waits) {
					return;
				}
			}
		}
		if (mayOpen) {
			open(call, loop);
		}
		else if (connection != null) {
			connection.begin(call);
		}
		else {
			call.fail(busy());
		}
	}

	private @Nullable UpstreamChannel anyIdle() {
		return this.idle.values()
			.stream()
			.filter((connections) -> !connections.isEmpty())
			.findAny()
			.map(Deque::pollLast)
			.orElse(null);
	}

	private boolean enqueue(UpstreamCall call, EventLoop loop) {
		if (this.waiters.size() >= Math.max(MIN_WAITERS, this.origin.maxConnections())) {
			return false;
		}
		this.waiters.add(new Waiter(call, loop,
				loop.schedule(() -> timeOut(call), this.origin.connectTimeout().toMillis(), TimeUnit.MILLISECONDS)));
		return true;
	}

	private void timeOut(UpstreamCall call) {
		boolean waiting;
		synchronized (this) {
			waiting = this.waiters.removeIf((waiter) -> waiter.call() == call);
		}
		if (waiting) {
			call.fail(busy());
		}
	}

	private @Nullable Waiter nextWaiter() {
		for (Waiter waiter = this.waiters.poll(); waiter != null; waiter = this.waiters.poll()) {
			waiter.timer().cancel(false);
			if (!waiter.call().isCancelled()) {
				return waiter;
			}
		}
		return null;
	}

	private void open(UpstreamCall call, EventLoop loop) {
		this.connectionFactory.open(loop, this.connectionFactory.needsTunnel(call), (done) -> {
			if (!done.isSuccess()) {
				onClosed(null);
				call.fail(unreachable(done.cause()));
				return;
			}
			Channel channel = done.getNow();
			UpstreamChannel connection = new UpstreamChannel(this, channel, false);
			channel.pipeline().addLast(new HttpRequestEncoder(), new ResponseDecoder(connection), connection);
			channel.closeFuture().addListener((ended) -> onClosed(connection));
			connection.dedicateTo(call.signIn());
			connection.begin(call);
		});
	}

	@Override
	void release(UpstreamChannel connection) {
		Waiter waiter = null;
		boolean keep;
		synchronized (this) {
			Waiter first = this.waiters.peek();
			// If the next waiter may not use this connection, close it to make room.
			keep = !this.closed && connection.channel().isActive()
					&& (connection.signIn() != null || !this.connectionFactory.isPastMaxLifetime(connection.openedAt()))
					&& (first == null || first.call().signIn() == connection.signIn());
			if (keep && first != null) {
				waiter = this.waiters.remove();
				waiter.timer().cancel(false);
			}
			else if (keep) {
				this.idle.computeIfAbsent(idleKey(connection), (key) -> new ArrayDeque<>()).addFirst(connection);
			}
		}
		if (!keep) {
			connection.close();
		}
		else if (waiter != null) {
			connection.begin(waiter.call());
		}
	}

	private static Object idleKey(UpstreamChannel connection) {
		return Objects.requireNonNullElse(connection.signIn(), connection.channel().eventLoop());
	}

	private void onClosed(@Nullable UpstreamChannel connection) {
		Waiter waiter;
		synchronized (this) {
			if (connection != null) {
				this.idle.computeIfPresent(idleKey(connection), (key, connections) -> {
					connections.removeLastOccurrence(connection);
					return connections.isEmpty() ? null : connections;
				});
			}
			waiter = nextWaiter();
			if (waiter == null) {
				this.open--;
				return;
			}
		}
		open(waiter.call(), waiter.loop());
	}

	@Override
	public void close() {
		List<UpstreamChannel> unused = new ArrayList<>();
		synchronized (this) {
			this.closed = true;
			this.idle.values().forEach(unused::addAll);
			this.idle.clear();
		}
		unused.forEach(UpstreamChannel::close);
	}

	private record Waiter(UpstreamCall call, EventLoop loop, Future<?> timer) {
	}

}
