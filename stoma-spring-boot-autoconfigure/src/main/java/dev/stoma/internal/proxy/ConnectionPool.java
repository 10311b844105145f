package dev.stoma.internal.proxy;

import java.util.concurrent.TimeUnit;

import dev.stoma.GatewayException;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.http.Grpc;
import dev.stoma.internal.support.http.HeaderText;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http2.Http2Error;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * The connections to one origin.
 */
public abstract sealed class ConnectionPool implements AutoCloseable permits Http1Pool, Http2Pool {

	private static final Logger logger = LoggerFactory.getLogger(UpstreamCall.class);

	private static final int WARNINGS_PER_SECOND = 10;

	final Origin origin;

	final ConnectionFactory connectionFactory;

	private long logSecond;

	private int logged;

	ConnectionPool(Origin origin) {
		this.origin = origin;
		this.connectionFactory = new ConnectionFactory(origin);
	}

	/** Creates a pool. Blocks, to read key stores. */
	public static ConnectionPool of(Origin origin) {
		return origin.http2() ? new Http2Pool(origin) : new Http1Pool(origin);
	}

	public Origin origin() {
		return this.origin;
	}

	/**
	 * Gives the call a channel, on this loop if possible, or fails it.
	 * @param fresh whether to open a new connection rather than reuse an idle one
	 */
	abstract void acquire(UpstreamCall call, EventLoop loop, boolean fresh);

	/** Takes back a channel whose call ended cleanly. */
	abstract void release(UpstreamChannel upstreamChannel);

	/** Closes idle connections now, and the others as their calls end. */
	@Override
	public abstract void close();

	/** Rate-limits warnings: in an outage, one for each request would swamp the log. */
	synchronized boolean shouldWarn() {
		long second = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime());
		this.logged = (second == this.logSecond) ? this.logged + 1 : 1;
		this.logSecond = second;
		return this.logged <= WARNINGS_PER_SECOND;
	}

	/** Maps a failure to 502, 503 or 504. The cause and the address are only logged. */
	public Throwable explain(Throwable error, Exchange exchange) {
		if (!(error instanceof ProxyFailure failure)) {
			return error;
		}
		logger.atLevel(shouldWarn() ? Level.WARN : Level.DEBUG)
			.log("Request {} on route '{}': {} failed: {}", exchange.requestId(), exchange.route().id(), this.origin,
					failure.getMessage());
		return switch (failure.kind()) {
			case BUSY -> new GatewayException(503, "upstream_busy", "The upstream has no connection free")
				.header("Retry-After", "1");
			case TIMED_OUT ->
				new GatewayException(504, "gateway_timeout", "The upstream did not answer in time").asUpstreamFailure();
			case UNREACHABLE, BROKEN -> badGateway(failure, exchange);
		};
	}

	private static GatewayException badGateway(ProxyFailure failure, Exchange exchange) {
		GatewayException error = new GatewayException(502, "upstream_error", "The upstream gave no usable response")
			.asUpstreamFailure();
		Http2Error code = failure.resetCode();
		if (code != null && Grpc
			.isAny(HeaderText.mediaType(exchange.shared().inbound().headers().get(HttpHeaderNames.CONTENT_TYPE)))) {
			// Else it would be UNAVAILABLE, which invites a retry of a call that has run.
			error.header("grpc-status", Grpc.statusOfReset(code))
				.header("grpc-message", "The upstream reset the stream with " + code);
		}
		return error;
	}

	static ProxyFailure unreachable(Throwable cause) {
		return (cause instanceof ProxyFailure failure) ? failure : ProxyFailure.unreachable("connecting", cause);
	}

	ProxyFailure busy() {
		return new ProxyFailure(ProxyFailure.Kind.BUSY,
				"All " + this.origin.maxConnections() + " connections are in use");
	}

}
