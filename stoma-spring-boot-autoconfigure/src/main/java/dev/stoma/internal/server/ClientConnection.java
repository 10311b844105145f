package dev.stoma.internal.server;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.channel.Channels;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.DefaultHttp2GoAwayFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.AttributeKey;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/**
 * One client's connection, of either HTTP version. It closes the connection when that has
 * had no request for too long, and winds it down at shutdown. One timer serves all its
 * deadlines and is set again only when it fires, so a request schedules nothing.
 */
public final class ClientConnection extends ChannelInboundHandlerAdapter {

	/** At shutdown, the time for a request that is already on its way to arrive. */
	private static final long IN_FLIGHT_NANOS = TimeUnit.SECONDS.toNanos(1);

	private static final AttributeKey<ClientConnection> KEY = AttributeKey.valueOf("stoma.connection");

	final GatewayServer server;

	final Http1Connection http1 = new Http1Connection(this);

	private final Channel channel;

	private volatile @Nullable InetSocketAddress proxiedClient;

	/** Requests that have arrived, and whose response has not been written to its end. */
	private int requests;

	private long idleSince = System.nanoTime();

	/** Whether bytes have arrived that are not yet a request. */
	private boolean readingHeaders;

	private long headersSince;

	/** Whether the latest bytes completed anything. */
	private boolean progressed;

	private @Nullable Future<?> timer;

	private long timerDeadline;

	private boolean draining;

	private boolean goAwaySent;

	private Sinks.@Nullable Empty<Void> streamsEnd;

	private ClientConnection(GatewayServer server, Channel channel) {
		this.server = server;
		this.channel = channel;
	}

	static ClientConnection install(GatewayServer server, Channel channel) {
		ClientConnection connection = new ClientConnection(server, channel);
		channel.attr(KEY).set(connection);
		if (ServerPipeline.addAfterHttpCodec(channel, connection.http1)) {
			ServerPipeline.addFirst(channel, connection);
		}
		else {
			// Its requests go unseen, so it must never be taken for idle.
			connection.requests = 1;
		}
		return connection;
	}

	/** The connection that this channel is, or that this HTTP/2 stream belongs to. */
	public static @Nullable ClientConnection of(@Nullable Channel channel) {
		Channel socket = (channel instanceof Http2StreamChannel) ? channel.parent() : channel;
		return (socket != null) ? socket.attr(KEY).get() : null;
	}

	/** The client that a balancer's PROXY header named. */
	public @Nullable InetSocketAddress proxiedClient() {
		return this.proxiedClient;
	}

	void proxiedClient(InetSocketAddress client) {
		this.proxiedClient = client;
		ServerPipeline.setRemoteAddress(this.channel, client);
	}

	@Nullable InetAddress peer() {
		SocketAddress peer = (this.proxiedClient != null) ? this.proxiedClient : this.channel.remoteAddress();
		return (peer instanceof InetSocketAddress socket) ? socket.getAddress() : null;
	}

	/** The application's {@code server.compression}, if that is on. */
	public @Nullable ServerCompression compression() {
		return this.server.compression;
	}

	/** A new watch on the pace of one upload, or null if there is no minimum. */
	public @Nullable UploadRate newUploadRate() {
		ServerOptions options = this.server.options;
		return (options.minUploadRate() > 0)
				? new UploadRate(this.channel.eventLoop(), options.minUploadRate(), options.uploadGrace()) : null;
	}

	int requests() {
		return this.requests;
	}

	boolean isDraining() {
		return this.draining;
	}

	void requestStarted() {
		this.requests++;
		this.progressed = true;
		this.readingHeaders = false;
		if (this.draining) {
			goAway();
		}
	}

	void requestEnded() {
		this.requests--;
		progressed();
	}

	/**
	 * Notes that the bytes so far were no unfinished headers, and restarts the idle time.
	 */
	void progressed() {
		this.progressed = true;
		this.readingHeaders = false;
		if (this.requests == 0) {
			this.idleSince = System.nanoTime();
			setTimer();
		}
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		setTimer();
	}

	@Override
	public void handlerRemoved(ChannelHandlerContext context) {
		if (this.timer != null) {
			this.timer.cancel(false);
		}
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object bytes) {
		this.progressed = false;
		context.fireChannelRead(bytes);
		if (this.requests == 0 && !this.progressed && !this.readingHeaders) {
			this.readingHeaders = true;
			this.headersSince = System.nanoTime();
			setTimer();
		}
	}

	/**
	 * On HTTP/2 no later handler takes a socket's failure, and Netty would log a warning
	 * for each client that resets.
	 */
	@Override
	public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
		if (error instanceof IOException && ServerPipeline.isHttp2(this.channel)) {
			ServerPipeline.closeSocket(this.channel);
		}
		else {
			context.fireExceptionCaught(error);
		}
	}

	/** HTTP/2 sends pings and settings between requests, so only its idle time counts. */
	private boolean hasHeaderDeadline() {
		return this.readingHeaders && !this.server.options.headerTimeout().isZero()
				&& !ServerPipeline.isHttp2(this.channel);
	}

	private long since() {
		return hasHeaderDeadline() ? this.headersSince : this.idleSince;
	}

	/** How long after {@link #since()} the connection is closed; zero for never. */
	private long limit() {
		return this.draining ? IN_FLIGHT_NANOS
				: hasHeaderDeadline() ? this.server.options.headerTimeout().toNanos() : this.server.idleNanos;
	}

	private void setTimer() {
		long limit = limit();
		long deadline = since() + limit;
		if (limit == 0 || (this.timer != null && this.timerDeadline - deadline <= 0) || !this.channel.isOpen()) {
			return;
		}
		if (this.timer != null) {
			this.timer.cancel(false);
		}
		this.timerDeadline = deadline;
		this.timer = this.channel.eventLoop()
			.schedule(this::onTimer, deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
	}

	private void onTimer() {
		this.timer = null;
		if (this.requests > 0) {
			return;
		}
		if (limit() == 0 || System.nanoTime() - since() < limit()) {
			setTimer();
		}
		else if (this.draining || !hasHeaderDeadline() || !this.http1.refuseUnfinishedHeaders()) {
			Channels.close(this.channel);
			// HTTP/2 first waits for streams that the client has left open.
			later(IN_FLIGHT_NANOS, () -> ServerPipeline.closeSocket(this.channel));
		}
	}

	/** Asks the client to move elsewhere, and ends its streams after the timeout. */
	void drain(Duration timeout) {
		Channels.onLoop(this.channel.eventLoop(), () -> {
			if (!this.draining) {
				this.draining = true;
				goAway();
				progressed();
			}
			later(timeout.toNanos(), () -> streamsEnd().tryEmitEmpty());
		});
	}

	/**
	 * Two frames, as in RFC 9113, section 6.8: the first stops new streams and refuses
	 * none, and the second names the last that will be served.
	 */
	private void goAway() {
		if (!this.goAwaySent && ServerPipeline.isHttp2(this.channel)) {
			this.goAwaySent = true;
			writeGoAway(Integer.MAX_VALUE);
			later(IN_FLIGHT_NANOS, () -> writeGoAway(0));
		}
	}

	private void writeGoAway(int extraStreams) {
		this.channel.writeAndFlush(new DefaultHttp2GoAwayFrame(Http2Error.NO_ERROR).setExtraStreamIds(extraStreams))
			.addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
	}

	private synchronized Sinks.Empty<Void> streamsEnd() {
		if (this.streamsEnd == null) {
			this.streamsEnd = Sinks.empty();
		}
		return this.streamsEnd;
	}

	/**
	 * Completes, on the event loop, when shutdown wants a stream that begins now to end.
	 * One that begins late gets a moment, since it may be no more than a single message.
	 */
	Mono<Void> streamDeadline() {
		long earliest = System.nanoTime() + IN_FLIGHT_NANOS;
		return streamsEnd().asMono().then(Mono.defer(() -> delay(earliest - System.nanoTime())));
	}

	/** Completes on the event loop, unless the connection closes first. */
	Mono<Void> delay(long nanos) {
		return Mono.create((sink) -> later(nanos, sink::success));
	}

	private void later(long nanos, Runnable task) {
		if (this.channel.isOpen()) {
			Future<?> pending = this.channel.eventLoop().schedule(task, nanos, TimeUnit.NANOSECONDS);
			this.channel.closeFuture().addListener((closed) -> pending.cancel(false));
		}
	}

}
