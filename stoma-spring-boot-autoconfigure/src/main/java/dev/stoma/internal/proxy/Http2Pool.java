package dev.stoma.internal.proxy;

import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.channel.Http2Windows;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2GoAwayFrame;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2SettingsFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.handler.codec.http2.Http2StreamFrameToHttpObjectCodec;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import org.jspecify.annotations.Nullable;

/**
 * HTTP/2 connections. Each call gets a stream, which a codec makes look like HTTP/1.1.
 */
final class Http2Pool extends ConnectionPool {

	/** Also assumed until the server sends SETTINGS_MAX_CONCURRENT_STREAMS. */
	private static final int MAX_STREAMS = 100;

	private static final int STREAM_WINDOW = 256 * 1024;

	private final List<Session> sessions = new ArrayList<>();

	private boolean closed;

	Http2Pool(Origin origin) {
		super(origin);
	}

	@Override
	void acquire(UpstreamCall call, EventLoop loop, boolean fresh) {
		Session session;
		boolean created = false;
		Session evicted = null;
		synchronized (this) {
			boolean room = mayOpen();
			session = this.sessions.stream()
				.filter((known) -> known.hasRoom() && known.signIn == call.signIn()
						&& (!room || (known.loop == loop && !known.mayBeStale() && !(fresh && known.ready.isDone()))))
				.findFirst()
				.orElse(null);
			if (session == null && !room) {
				evicted = evictIdle(call.signIn());
			}
			if (session == null && (room || evicted != null)) {
				session = new Session(loop, call.signIn());
				this.sessions.add(session);
				created = true;
			}
			if (session != null) {
				session.streams++;
			}
		}
		if (evicted != null) {
			evicted.loop.execute(evicted::closeIfUnused);
		}
		if (session == null) {
			call.fail(busy());
			return;
		}
		session.serve(call, !session.ready.isDone());
		if (created) {
			session.connect();
		}
	}

	/**
	 * A connection that is finishing its calls after GOAWAY may overlap with its
	 * successor.
	 */
	private boolean mayOpen() {
		int max = this.origin.maxConnections();
		return this.sessions.size() < max || (this.sessions.size() < 2L * max
				&& this.sessions.stream().filter((known) -> !known.retired).count() < max);
	}

	/** Makes room by removing an idle connection that this caller may not use. */
	private @Nullable Session evictIdle(@Nullable ConnectionSignIn signIn) {
		Session idle = this.sessions.stream()
			.filter((known) -> known.streams == 0 && known.signIn != signIn)
			.findFirst()
			.orElse(null);
		this.sessions.remove(idle);
		return idle;
	}

	@Override
	void release(UpstreamChannel upstreamChannel) {
		upstreamChannel.close();
	}

	@Override
	public void close() {
		List<Session> all;
		synchronized (this) {
			this.closed = true;
			all = List.copyOf(this.sessions);
		}
		all.forEach((session) -> session.loop.execute(session::closeIfUnused));
	}

	/** One connection. Its counts are guarded by the pool's lock. */
	private final class Session extends ChannelInboundHandlerAdapter {

		private final EventLoop loop;

		private final Promise<Channel> ready;

		private final long openedAt = System.nanoTime();

		private final Http2LivenessCheck liveness = new Http2LivenessCheck(Http2Pool.this.origin.pingInterval(),
				Http2Pool.this.origin.connectTimeout(), this::closeIfUnused);

		private @Nullable Future<?> idleTimer;

		private int streams;

		private int limit = MAX_STREAMS;

		private boolean retired;

		private final @Nullable ConnectionSignIn signIn;

		Session(EventLoop loop, @Nullable ConnectionSignIn signIn) {
			this.signIn = signIn;
			this.loop = loop;
			this.ready = loop.newPromise();
		}

		boolean hasRoom() {
			return !this.retired && this.streams < this.limit;
		}

		/** Such a connection gets calls only when no other may be opened. */
		boolean mayBeStale() {
			return this.liveness.isSuspicious() || Http2Pool.this.connectionFactory.isPastMaxLifetime(this.openedAt);
		}

		void connect() {
			Http2Pool.this.connectionFactory.open(this.loop, true, (done) -> {
				if (done.isSuccess()) {
					startHttp2(done.getNow());
				}
				else {
					end(done.cause());
				}
			});
		}

		private void startHttp2(Channel channel) {
			Http2Settings settings = Http2Settings.defaultSettings()
				.pushEnabled(false)
				.initialWindowSize(STREAM_WINDOW)
				.maxHeaderListSize(ResponseDecoder.MAX_HEADERS);
			channel.pipeline()
				.addLast(
						Http2FrameCodecBuilder.forClient()
							.initialSettings(settings)
							.gracefulShutdownTimeoutMillis(0)
							.build(),
						this.liveness, new Http2MultiplexHandler(new ChannelInboundHandlerAdapter()), this);
			Http2Windows.widen(channel, MAX_STREAMS, STREAM_WINDOW);
			Future<?> timer = this.loop.schedule(() -> {
				if (this.ready.tryFailure(new TimeoutException("The server sent no HTTP/2 settings"))) {
					Channels.close(channel);
				}
			}, Http2Pool.this.origin.connectTimeout().toMillis(), TimeUnit.MILLISECONDS);
			this.ready.addListener((done) -> timer.cancel(false));
			channel.closeFuture().addListener((done) -> end(new ClosedChannelException()));
			if (this.signIn != null) {
				this.signIn.own(channel);
			}
		}

		void serve(UpstreamCall call, boolean waited) {
			this.ready.addListener((done) -> {
				if (!done.isSuccess()) {
					call.fail(unreachable(done.cause()));
				}
				else if (isRetired()) {
					// GOAWAY came after the call was given its place.
					streamEnded();
					call.resend(false, "The upstream keeps closing its connections");
				}
				else if (!releaseSlotIfFull()) {
					openStream(call, !waited);
				}
				else {
					acquire(call, this.loop, false);
				}
			});
		}

		private boolean isRetired() {
			synchronized (Http2Pool.this) {
				return this.retired;
			}
		}

		/** The server's stream limit may be lower than was assumed in {@code acquire}. */
		private boolean releaseSlotIfFull() {
			synchronized (Http2Pool.this) {
				boolean full = this.streams > this.limit;
				this.streams -= full ? 1 : 0;
				return full;
			}
		}

		private void openStream(UpstreamCall call, boolean reused) {
			Future<Http2StreamChannel> opening = new Http2StreamChannelBootstrap(this.ready.getNow()).open();
			opening.addListener((done) -> {
				if (!done.isSuccess()) {
					streamEnded();
					call.fail(unreachable(done.cause()));
					return;
				}
				Channel stream = opening.getNow();
				Http2Windows.keepOpen(stream);
				UpstreamChannel upstreamChannel = new UpstreamChannel(Http2Pool.this, stream, reused);
				stream.pipeline().addLast(new Http2StreamFrameToHttpObjectCodec(false), upstreamChannel);
				this.liveness.watch(stream);
				stream.closeFuture().addListener((ended) -> streamEnded());
				upstreamChannel.begin(call);
			});
		}

		private void streamEnded() {
			boolean unwanted;
			synchronized (Http2Pool.this) {
				if (--this.streams > 0) {
					return;
				}
				unwanted = Http2Pool.this.closed || !hasRoom() || mayBeStale();
			}
			cancelIdleTimer();
			this.idleTimer = this.loop.schedule(this::closeIfUnused,
					unwanted ? 0 : Http2Pool.this.connectionFactory.idleTime(this.openedAt).toMillis(),
					TimeUnit.MILLISECONDS);
		}

		private void cancelIdleTimer() {
			if (this.idleTimer != null) {
				this.idleTimer.cancel(false);
			}
		}

		void closeIfUnused() {
			synchronized (Http2Pool.this) {
				if (this.streams > 0) {
					return;
				}
				this.retired = true;
			}
			if (this.ready.isSuccess()) {
				Channels.close(this.ready.getNow());
			}
		}

		private void end(Throwable cause) {
			synchronized (Http2Pool.this) {
				this.retired = true;
				Http2Pool.this.sessions.remove(this);
			}
			cancelIdleTimer();
			this.ready.tryFailure(cause);
		}

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			if (message instanceof Http2SettingsFrame frame) {
				Long stated = frame.settings().maxConcurrentStreams();
				synchronized (Http2Pool.this) {
					this.limit = (stated != null) ? (int) Math.max(1, Math.min(stated, MAX_STREAMS)) : this.limit;
				}
				this.ready.trySuccess(context.channel());
			}
			else if (message instanceof Http2GoAwayFrame) {
				synchronized (Http2Pool.this) {
					this.retired = true;
				}
				closeIfUnused();
			}
			ReferenceCountUtil.release(message);
		}

		@Override
		public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
			this.ready.tryFailure(error);
			Channels.close(context.channel());
		}

	}

}
