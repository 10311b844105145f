package dev.stoma.internal.proxy;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;

import dev.stoma.internal.support.channel.Channels;
import dev.stoma.internal.support.http.IpRanges;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.FutureListener;
import io.netty.util.concurrent.Promise;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.HttpResources;
import reactor.netty.resources.LoopResources;

import org.springframework.boot.ssl.SslBundle;

/** Opens connections to one origin: DNS lookup, TCP connect and TLS handshake. */
final class ConnectionFactory {

	/** Busy connections never idle out, so they are retired to follow changes in DNS. */
	private static final long NAMED_HOST_LIFETIME = TimeUnit.SECONDS.toNanos(60);

	/** Twice Netty's default, to save system calls. A slow reader holds two reads. */
	private static final int LARGEST_READ = 128 * 1024;

	private final Origin origin;

	private final @Nullable InetAddress literal;

	private final LoopResources loops = HttpResources.get();

	private final EventLoopGroup fallbackLoops = this.loops.onClient(LoopResources.DEFAULT_NATIVE);

	private volatile @Nullable Tls tls;

	ConnectionFactory(Origin origin) {
		this.origin = origin;
		this.literal = IpRanges.address(origin.host());
		if (origin.tls()) {
			currentTls();
		}
	}

	/** An event loop for a request that did not arrive on one. */
	EventLoop anyLoop() {
		return this.fallbackLoops.next();
	}

	/**
	 * Whether a connection opened at this {@link System#nanoTime} is too old to reuse.
	 */
	boolean isPastMaxLifetime(long openedAt) {
		return this.literal == null && System.nanoTime() - openedAt > NAMED_HOST_LIFETIME;
	}

	/**
	 * The listener runs on the loop, before anything is read from the channel. Added any
	 * later, from another thread, it could miss what the server sends first.
	 */
	void open(EventLoop loop, FutureListener<Channel> listener) {
		Promise<Channel> result = loop.<Channel>newPromise().addListener(listener);
		long millis = this.origin.connectTimeout().toMillis();
		Future<?> timer = loop.schedule(
				() -> result.tryFailure(new TimeoutException("No connection within " + millis + " ms")), millis,
				TimeUnit.MILLISECONDS);
		result.addListener((done) -> timer.cancel(false));
		if (this.literal != null && !this.origin.tls()) {
			connectLater(loop, List.of(this.literal), null, result);
			return;
		}
		// Both the resolver and a reloaded key store may block.
		Mono.fromCallable(() -> {
			List<InetAddress> addresses = List.of(InetAddress.getAllByName(this.origin.host()));
			SSLEngine engine = this.origin.tls() ? newEngine() : null;
			connectLater(loop, addresses, engine, result);
			return addresses;
		}).subscribeOn(Schedulers.boundedElastic()).subscribe(null, result::tryFailure);
	}

	/**
	 * Connects in a later task, never amid a batch of I/O events: the new socket could
	 * reuse the file descriptor of one just closed, and get its pending event.
	 */
	private void connectLater(EventLoop loop, List<InetAddress> addresses, @Nullable SSLEngine engine,
			Promise<Channel> result) {
		loop.execute(() -> connect(loop, addresses, engine, result));
	}

	private void connect(EventLoop loop, List<InetAddress> addresses, @Nullable SSLEngine engine,
			Promise<Channel> result) {
		if (result.isDone()) {
			return;
		}
		ChannelFactory<SocketChannel> channels = () -> this.loops.onChannel(SocketChannel.class, loop.parent());
		// An address that never answers must leave time for the host's others.
		long share = Math.max(1, this.origin.connectTimeout().toMillis() / Math.min(2, addresses.size()));
		ChannelFuture attempt = new Bootstrap().group(loop)
			.channelFactory(channels)
			.disableResolver()
			.option(ChannelOption.CONNECT_TIMEOUT_MILLIS, (int) Math.min(Integer.MAX_VALUE, share))
			.option(ChannelOption.RCVBUF_ALLOCATOR, new AdaptiveRecvByteBufAllocator(64, 2048, LARGEST_READ))
			.option(ChannelOption.TCP_NODELAY, true)
			.option(ChannelOption.SO_KEEPALIVE, true)
			// A failed write must not close it: an early response may be unread.
			.option(ChannelOption.AUTO_CLOSE, false)
			.handler(new ChannelInboundHandlerAdapter())
			.connect(new InetSocketAddress(addresses.get(0), this.origin.port()));
		attempt.addListener((done) -> {
			if (!done.isSuccess() && addresses.size() > 1) {
				connectLater(loop, addresses.subList(1, addresses.size()), engine, result);
			}
			else if (!done.isSuccess()) {
				result.tryFailure(done.cause());
			}
			else if (engine != null) {
				handshake(attempt.channel(), engine, result);
			}
			else if (!result.trySuccess(attempt.channel())) {
				Channels.close(attempt.channel());
			}
		});
	}

	private void handshake(Channel channel, SSLEngine engine, Promise<Channel> result) {
		SslHandler handler = new SslHandler(engine);
		handler.setHandshakeTimeoutMillis(this.origin.connectTimeout().toMillis());
		channel.pipeline().addLast(handler, new ChannelInboundHandlerAdapter() {

			@Override
			public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
				result.tryFailure(error);
				if (result.isSuccess()) {
					context.fireExceptionCaught(error);
				}
			}

		});
		handler.handshakeFuture().addListener((done) -> {
			if (!done.isSuccess()) {
				result.tryFailure(done.cause());
			}
			else if (this.origin.http2() && !"h2".equals(engine.getApplicationProtocol())) {
				result.tryFailure(new SSLException("The server did not agree to HTTP/2"));
			}
			if (!result.trySuccess(channel)) {
				Channels.close(channel);
			}
		});
	}

	private SSLEngine newEngine() {
		Tls current = currentTls();
		SSLEngine engine = current.context().createSSLEngine(this.origin.host(), this.origin.port());
		engine.setUseClientMode(true);
		SSLParameters parameters = engine.getSSLParameters();
		parameters.setEndpointIdentificationAlgorithm("HTTPS");
		parameters.setApplicationProtocols(new String[] { this.origin.http2() ? "h2" : "http/1.1" });
		SslBundle bundle = current.bundle();
		if (bundle != null && bundle.getOptions().getCiphers() != null) {
			parameters.setCipherSuites(bundle.getOptions().getCiphers());
		}
		if (bundle != null && bundle.getOptions().getEnabledProtocols() != null) {
			parameters.setProtocols(bundle.getOptions().getEnabledProtocols());
		}
		engine.setSSLParameters(parameters);
		return engine;
	}

	/**
	 * Boot replaces a bundle when its files change; new connections then use the new one.
	 */
	private Tls currentTls() {
		SslBundle bundle = (this.origin.bundles() != null && this.origin.bundle() != null)
				? this.origin.bundles().getBundle(this.origin.bundle()) : null;
		Tls known = this.tls;
		if (known == null || known.bundle() != bundle) {
			try {
				known = new Tls(bundle, (bundle != null) ? bundle.createSslContext() : SSLContext.getDefault());
			}
			catch (NoSuchAlgorithmException ex) {
				throw new IllegalStateException("The JDK's default TLS settings are unusable", ex);
			}
			this.tls = known;
		}
		return known;
	}

	private record Tls(@Nullable SslBundle bundle, SSLContext context) {
	}

}
