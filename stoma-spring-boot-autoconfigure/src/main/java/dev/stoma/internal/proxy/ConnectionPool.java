package dev.stoma.internal.proxy;

import io.netty.channel.EventLoop;

/**
 * The connections to one origin.
 */
public abstract sealed class ConnectionPool implements AutoCloseable permits Http1Pool, Http2Pool {

	final Origin origin;

	final Dialer dialer;

	ConnectionPool(Origin origin) {
		this.origin = origin;
		this.dialer = new Dialer(origin);
	}

	/** Creates a pool. Blocks, to read key stores. */
	public static ConnectionPool of(Origin origin) {
		return origin.http2() ? new Http2Pool(origin) : new Http1Pool(origin);
	}

	public Origin origin() {
		return this.origin;
	}

	/**
	 * Gives the call a link, on this loop if possible, or fails it.
	 * @param fresh whether a connection that has been idle will not do
	 */
	abstract void acquire(UpstreamCall call, EventLoop loop, boolean fresh);

	/** Takes back a link whose call ended cleanly. */
	abstract void release(Link link);

	/** Closes idle connections now, and the others as their calls end. */
	@Override
	public abstract void close();

	static ProxyFailure unreachable(Throwable cause) {
		return new ProxyFailure(ProxyFailure.Kind.UNREACHABLE, String.valueOf(cause));
	}

	ProxyFailure busy() {
		return new ProxyFailure(ProxyFailure.Kind.BUSY,
				"All " + this.origin.maxConnections() + " connections are in use");
	}

}
