package dev.stoma.internal.proxy;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.HttpRequestEncoder;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * HTTP/1.1 connections, kept apart by event loop so that a request stays on one thread. A
 * loop borrows another's connection only at the limit.
 */
final class Http1Pool extends ConnectionPool {

	private static final int MIN_WAITERS = 1000;

	private final Map<EventLoop, Deque<Link>> idle = new IdentityHashMap<>();

	private final Deque<Waiter> waiters = new ArrayDeque<>();

	private int open;

	private boolean closed;

	Http1Pool(Origin origin) {
		super(origin);
	}

	@Override
	void acquire(UpstreamCall call, EventLoop loop, boolean fresh) {
		Link link;
		boolean dial = false;
		synchronized (this) {
			Deque<Link> own = this.idle.get(loop);
			link = (fresh || own == null) ? null : own.pollFirst();
			if (link == null && this.open < this.origin.maxConnections()) {
				this.open++;
				dial = true;
			}
			else if (link == null) {
				link = anyIdle();
				if ((link == null || fresh) && enqueue(call, loop)) {
					if (link != null) {
						// Its place goes to the waiter, as a new connection.
						link.close();
					}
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

	private @Nullable Link anyIdle() {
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
			Link link = new Link(this, channel, false);
			channel.pipeline().addLast(new HttpRequestEncoder(), new ResponseDecoder(link), link);
			channel.closeFuture().addListener((ended) -> forget(link));
			link.begin(call);
		});
	}

	@Override
	void release(Link link) {
		Waiter waiter = null;
		boolean keep;
		synchronized (this) {
			keep = !this.closed && link.channel().isActive() && !this.dialer.hasOutlived(link.openedAt());
			if (keep) {
				waiter = nextWaiter();
				if (waiter == null) {
					this.idle.computeIfAbsent(link.channel().eventLoop(), (loop) -> new ArrayDeque<>()).addFirst(link);
				}
			}
		}
		if (!keep) {
			link.close();
		}
		else if (waiter != null) {
			link.begin(waiter.call());
		}
	}

	private void forget(@Nullable Link link) {
		Waiter waiter;
		synchronized (this) {
			Deque<Link> links = (link != null) ? this.idle.get(link.channel().eventLoop()) : null;
			if (links != null) {
				links.removeLastOccurrence(link);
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
		List<Link> unused = new ArrayList<>();
		synchronized (this) {
			this.closed = true;
			this.idle.values().forEach(unused::addAll);
			this.idle.clear();
		}
		unused.forEach(Link::close);
	}

	private record Waiter(UpstreamCall call, EventLoop loop, Future<?> timer) {
	}

}
