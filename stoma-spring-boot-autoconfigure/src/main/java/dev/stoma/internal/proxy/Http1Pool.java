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

	/** By event loop, or by sign-in. */
	private final Map<Object, Deque<UpstreamChannel>> idle = new IdentityHashMap<>();

	private final Deque<Waiter> waiters = new ArrayDeque<>();

	private int open;

	private boolean closed;

	Http1Pool(Origin origin) {
		super(origin);
	}

	@Override
	void acquire(UpstreamCall call, EventLoop loop, boolean fresh) {
		UpstreamChannel link;
		boolean dial = false;
		synchronized (this) {
			Deque<UpstreamChannel> own = this.idle.get((call.signIn() != null) ? call.signIn() : loop);
			link = (fresh || own == null) ? null : own.pollFirst();
			if (link == null && this.open < this.origin.maxConnections()) {
				this.open++;
				dial = true;
			}
			else if (link == null) {
				link = anyIdle();
				boolean replaced = link != null && (fresh || link.signIn() != call.signIn());
				boolean waits = (link == null || replaced) && enqueue(call, loop);
				if (link != null && replaced) {
					// Its place goes to a waiter, as a new connection.
					link.close();
					link = null;
				}
				if (waits) {
					return;
				}
			}
		}
		if (dial) {
			dial(call, loop);
		}
		else if (link != null) {
			link.begin(call);
		}
		else {
			call.fail(busy());
		}
	}

	private @Nullable UpstreamChannel anyIdle() {
		return this.idle.values()
			.stream()
			.filter((links) -> !links.isEmpty())
			.findAny()
			.map(Deque::pollLast)
			.orElse(null);
	}

	private boolean enqueue(UpstreamCall call, EventLoop loop) {
		if (this.waiters.size() >= Math.max(MIN_WAITERS, this.origin.maxConnections())) {
			return false;
		}
		this.waiters.add(new Waiter(call, loop,
				loop.schedule(() -> giveUp(call), this.origin.connectTimeout().toMillis(), TimeUnit.MILLISECONDS)));
		return true;
	}

	private void giveUp(UpstreamCall call) {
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

	private void dial(UpstreamCall call, EventLoop loop) {
		this.dialer.dial(loop, (done) -> {
			if (!done.isSuccess()) {
				forget(null);
				call.fail(unreachable(done.cause()));
				return;
			}
			Channel channel = done.getNow();
			UpstreamChannel link = new UpstreamChannel(this, channel, false);
			channel.pipeline().addLast(new HttpRequestEncoder(), new ResponseDecoder(link), link);
			channel.closeFuture().addListener((ended) -> forget(link));
			link.dedicateTo(call.signIn());
			link.begin(call);
		});
	}

	@Override
	void release(UpstreamChannel link) {
		Waiter waiter = null;
		boolean keep;
		synchronized (this) {
			Waiter first = this.waiters.peek();
			// A waiter that may not use the connection needs its place.
			keep = !this.closed && link.channel().isActive()
					&& (link.signIn() != null || !this.dialer.hasOutlived(link.openedAt()))
					&& (first == null || first.call().signIn() == link.signIn());
			if (keep && first != null) {
				waiter = this.waiters.remove();
				waiter.timer().cancel(false);
			}
			else if (keep) {
				this.idle.computeIfAbsent(homeOf(link), (home) -> new ArrayDeque<>()).addFirst(link);
			}
		}
		if (!keep) {
			link.close();
		}
		else if (waiter != null) {
			link.begin(waiter.call());
		}
	}

	private static Object homeOf(UpstreamChannel link) {
		return Objects.requireNonNullElse(link.signIn(), link.channel().eventLoop());
	}

	private void forget(@Nullable UpstreamChannel link) {
		Waiter waiter;
		synchronized (this) {
			if (link != null) {
				this.idle.computeIfPresent(homeOf(link), (home, links) -> {
					links.removeLastOccurrence(link);
					return links.isEmpty() ? null : links;
				});
			}
			waiter = nextWaiter();
			if (waiter == null) {
				this.open--;
				return;
			}
		}
		dial(waiter.call(), waiter.loop());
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
