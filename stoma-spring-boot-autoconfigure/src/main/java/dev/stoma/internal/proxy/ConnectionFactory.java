package dev.stoma.internal.proxy;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;

import dev.stoma.internal.support.channel.BatchedFlush;
import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.http.IpRanges;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.proxy.HttpProxyHandler;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.FutureListener;
import io.netty.util.concurrent.Promise;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.HttpResources;
import reactor.netty.resources.LoopResources;

/**
 * Opens connections to one origin: DNS lookup, TCP connect, any CONNECT at a proxy, and
 * TLS handshake.
 */
final class ConnectionFactory {

	/** Busy connections never idle out, so they are retired to follow changes in DNS. */
	private static final long NAMED_HOST_LIFETIME = TimeUnit.SECONDS.toNanos(60);

	/** Twice Netty's default, to save system calls. A slow reader holds two reads. */
	private static final int LARGEST_READ = 128 * 1024;

	/**
	 * With fewer a download takes many turns of the loop, and with more it holds others
	 * up.
	 */
	private static final int READS_PER_TURN = 2;

	private final Origin origin;

	private final @Nullable ForwardProxy proxy;

	private final @Nullable TlsEngines engines;

	/** The host that the socket goes to: the origin's, or the proxy's. */
	private final String peer;

	private final @Nullable InetAddress literal;

	private final long maxLifetime;

	private final LoopResources loops = HttpResources.get();

	private final EventLoopGroup fallbackLoops = this.loops.onClient(LoopResources.DEFAULT_NATIVE);

	ConnectionFactory(Origin origin) {
		this.origin = origin;
		this.proxy = (origin.proxy() != null) ? origin.proxy().select(origin) : null;
		this.engines = origin.tls() ? new TlsEngines(origin) : null;
		this.peer = (this.proxy != null) ? this.proxy.address().getHostString() : origin.host();
		this.literal = IpRanges.address(this.peer);
		this.maxLifetime = (origin.maxLifeTime() != null) ? origin.maxLifeTime().toNanos()
				: (IpRanges.address(origin.host()) == null) ? NAMED_HOST_LIFETIME : Long.MAX_VALUE;
	}

	/** An event loop for a request that did not arrive on one. */
	EventLoop anyLoop() {
		return this.fallbackLoops.next();
	}

	/**
	 * Whether a connection opened at this {@link System#nanoTime} is too old to reuse.
	 */
	boolean isPastMaxLifetime(long openedAt) {
		return System.nanoTime() - openedAt > this.maxLifetime;
	}

	/** How long a connection that becomes idle now may wait for another call. */
	Duration idleTime(long openedAt) {
		long left = this.maxLifetime - (System.nanoTime() - openedAt);
		return (left < this.origin.maxIdleTime().toNanos()) ? Duration.ofNanos(Math.max(0, left))
				: this.origin.maxIdleTime();
	}

	/** Whether a call must not be shown to a proxy, if there is one. */
	boolean needsTunnel(UpstreamCall call) {
		// A proxy rewrites Host (RFC 9112, 3.2.2), drops Upgrade, and shares its own
		// connections among callers.
		return this.proxy != null && (call.isUpgrade() || call.signIn() != null || call.target().equals("*")
				|| !this.origin.authority().equalsIgnoreCase(call.headers().get(HttpHeaderNames.HOST)));
	}

	/**
	 * The listener runs on the loop, before anything is read from the channel. Added any
	 * later, from another thread, it could miss what the server sends first.
	 * @param tunnel whether even plain HTTP must pass a proxy by {@code CONNECT}
	 */
	void open(EventLoop loop, boolean tunnel, FutureListener<Channel> listener) {
		Promise<Channel> result = loop.<Channel>newPromise().addListener(listener);
		Attempt attempt = new Attempt(loop, tunnel || this.origin.tls(), result);
		long millis = this.origin.connectTimeout().toMillis();
		Future<?> timer = loop.schedule(
				() -> attempt.fail(new TimeoutException("No connection within " + millis + " ms")), millis,
				TimeUnit.MILLISECONDS);
		result.addListener((done) -> timer.cancel(false));
		attempt.start(true);
	}

	/** The steps to one connection. */
	private final class Attempt {

		private final EventLoop loop;

		private final boolean tunnel;

		private final Promise<Channel> result;

		/** The step under way, for the log. */
		private volatile String step = "connecting";

		private volatile @Nullable SSLEngine engine;

		private volatile boolean sendsName;

		private volatile boolean nativeFailed;

		private @Nullable Channel channel;

		Attempt(EventLoop loop, boolean tunnel, Promise<Channel> result) {
			this.loop = loop;
			this.tunnel = tunnel;
			this.result = result;
		}

		void start(boolean sendName) {
			ConnectionFactory factory = ConnectionFactory.this;
			this.sendsName = sendName;
			if (factory.literal != null && factory.engines == null) {
				connectLater(List.of(factory.literal));
				return;
			}
			// Both the resolver and a reloaded key store may block.
			Mono.fromCallable(() -> {
				this.step = "loading the TLS keys";
				this.engine = (factory.engines != null) ? factory.engines.create(sendName, !this.nativeFailed) : null;
				this.step = "looking up " + ((factory.proxy != null) ? factory.proxy : "the name");
				return List.of(InetAddress.getAllByName(factory.peer));
			})
				.subscribeOn(Schedulers.boundedElastic())
				.subscribe(this::connectLater, (error) -> this.loop.execute(() -> fail(error)));
		}

		/**
		 * Connects in a later task, never amid a batch of I/O events: the new socket
		 * could reuse the file descriptor of one just closed, and get its pending event.
		 */
		private void connectLater(List<InetAddress> addresses) {
			this.loop.execute(() -> connect(addresses));
		}

		private void connect(List<InetAddress> addresses) {
			if (this.result.isDone()) {
				return;
			}
			Origin origin = ConnectionFactory.this.origin;
			ForwardProxy proxy = ConnectionFactory.this.proxy;
			this.step = (proxy != null) ? "connecting to " + proxy : "connecting";
			InetSocketAddress peer = new InetSocketAddress(addresses.get(0),
					(proxy != null) ? proxy.address().getPort() : origin.port());
			HttpProxyHandler tunnelling = (proxy != null && this.tunnel) ? proxy.tunnel(peer) : null;
			// An address that never answers must leave time for the name's others.
			long share = Math.max(1, origin.connectTimeout().toMillis() / Math.min(2, addresses.size()));
			ChannelFuture connecting = bootstrap(share)
				.handler((tunnelling != null) ? tunnelling : new ChannelInboundHandlerAdapter())
				.connect(
						(tunnelling != null) ? InetSocketAddress.createUnresolved(origin.host(), origin.port()) : peer);
			Channel opened = connecting.channel();
			this.channel = opened;
			connecting.addListener((done) -> {
				if (!done.isSuccess() && addresses.size() > 1) {
					connectLater(addresses.subList(1, addresses.size()));
				}
				else if (!done.isSuccess()) {
					fail(done.cause());
				}
				else if (tunnelling != null) {
					awaitTunnel(opened, tunnelling);
				}
				else {
					if (proxy != null) {
						proxy.markForwarding(opened);
					}
					handshake(opened);
				}
			});
		}

		private Bootstrap bootstrap(long timeoutMillis) {
			ChannelFactory<SocketChannel> channels = () -> ConnectionFactory.this.loops.onChannel(SocketChannel.class,
					this.loop.parent());
			return new Bootstrap().group(this.loop)
				.channelFactory(channels)
				.disableResolver()
				.option(ChannelOption.CONNECT_TIMEOUT_MILLIS, (int) Math.min(Integer.MAX_VALUE, timeoutMillis))
				.option(ChannelOption.RCVBUF_ALLOCATOR,
						new AdaptiveRecvByteBufAllocator(64, 2048, LARGEST_READ).maxMessagesPerRead(READS_PER_TURN))

				.option(ChannelOption.TCP_NODELAY, true)
				.option(ChannelOption.SO_KEEPALIVE, true)
				// A failed write must not close it: an early response may be unread.
				.option(ChannelOption.AUTO_CLOSE, false);
		}

		private void awaitTunnel(Channel opened, HttpProxyHandler tunnelling) {
			this.step = "CONNECT at " + ConnectionFactory.this.proxy;
			ChannelHandler errors = new SetupErrors();
			opened.pipeline().addLast(errors);
			tunnelling.connectFuture().addListener((done) -> {
				if (done.isSuccess()) {
					opened.pipeline().remove(errors);
					handshake(opened);
				}
				else {
					fail(done.cause());
				}
			});
		}

		private void handshake(Channel opened) {
			TlsEngines engines = ConnectionFactory.this.engines;
			SSLEngine engine = this.engine;
			if (engines == null || engine == null) {
				succeed(opened);
				return;
			}
			this.step = "the TLS handshake";
			SslHandler handler = new SslHandler(engine);
			handler.setHandshakeTimeoutMillis(0);
			opened.pipeline().addLast(handler, new SetupErrors());
			handler.handshakeFuture().addListener((done) -> {
				if (done.isSuccess()) {
					verify(opened, engines, engine);
				}
				else if (this.result.isDone() || done.cause() instanceof NotSslRecordException
						|| done.cause().getCause() instanceof CertificateException) {
					fail(done.cause());
				}
				else if (TlsEngines.isNative(engine)) {
					// BoringSSL lacks some of the JDK's algorithms, such as Ed25519 and
					// DHE.
					this.nativeFailed = true;
					Channels.close(opened);
					start(true);
				}
				else if (this.sendsName && engines.hasIrregularName()) {
					// The server may have refused the SNI. The certificate is checked all
					// the same.
					Channels.close(opened);
					start(false);
				}
				else {
					fail(done.cause());
				}
			});
		}

		private void verify(Channel opened, TlsEngines engines, SSLEngine engine) {
			try {
				engines.verify(engine);
			}
			catch (SSLException | CertificateException ex) {
				fail(ex);
				return;
			}
			if (this.nativeFailed) {
				engines.keepToJdk();
			}
			succeed(opened);
		}

		private void succeed(Channel opened) {
			BatchedFlush.install(opened);
			if (!this.result.trySuccess(opened)) {
				Channels.close(opened);
			}
		}

		void fail(Throwable cause) {
			Channel opened = this.channel;
			if (this.result.tryFailure(ProxyFailure.unreachable(this.step, cause)) && opened != null
					&& opened.isRegistered()) {
				Channels.close(opened);
			}
		}

		/** Until the connection is handed over, each step's future reports its errors. */
		private final class SetupErrors extends ChannelInboundHandlerAdapter {

			@Override
			public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
				if (Attempt.this.result.getNow() == context.channel()) {
					context.fireExceptionCaught(error);
				}
				else {
					context.close();
				}
			}

		}

	}

}
