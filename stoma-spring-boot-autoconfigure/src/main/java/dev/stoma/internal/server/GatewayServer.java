package dev.stoma.internal.server;

import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import dev.stoma.Gateway;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.internal.support.channel.BatchedFlush;
import dev.stoma.internal.support.http.DateHeader;
import dev.stoma.internal.support.http.IpRanges;
import io.netty.channel.Channel;
import io.netty.channel.ServerChannel;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.OpenSsl;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;
import reactor.netty.http.server.ProxyProtocolSupportType;

import org.springframework.util.Assert;

/**
 * The gateway's part in one Reactor Netty server: it follows the server's connections,
 * and drains them at shutdown.
 */
public final class GatewayServer {

	private static final Duration DRAIN_POLL = Duration.ofMillis(20);

	final ServerOptions options;

	final DateHeader date;

	final RefusalListener refusals;

	private final IpRanges balancers;

	private final FailureLog proxyFailures = new FailureLog("stoma.server.proxy-protocol-from");

	private final Set<ClientConnection> connections = ConcurrentHashMap.newKeySet();

	volatile long idleNanos;

	volatile int h2cMaxContentLength;

	volatile @Nullable ServerCompression compression;

	private volatile @Nullable Channel listener;

	/** Null until shutdown begins. */
	private volatile @Nullable Duration drainTimeout;

	public GatewayServer(ServerOptions options, Clock clock, RefusalListener refusals) {
		this.options = options;
		this.date = new DateHeader(clock);
		this.refusals = refusals;
		this.balancers = IpRanges.of(options.proxyProtocolFrom());
	}

	public HttpServer applyTo(HttpServer server) {
		return ServerCompression.decidePerResponse(server)
			.doOnBind(this::configure)
			.doOnBound((bound) -> this.listener = bound.channel())
			.doOnChannelInit((observer, channel, address) -> accept(channel))
			.childObserve(RequestEvents::observe);
	}

	/** Reads the server's own options, now that every customizer has had its turn. */
	private void configure(HttpServerConfig config) {
		boolean bootsApplies = config.idleTimeout() != null && this.options.idleTimeoutIsDefault();
		this.idleNanos = bootsApplies ? 0 : this.options.idleTimeout().toNanos();
		if (config.idleTimeout() != null && config.idleTimeout().toNanos() < this.idleNanos) {
			LoggerFactory.getLogger(Gateway.class)
				.warn("stoma.server.idle-timeout has no effect, as server.netty.idle-timeout is shorter. Remove one");
		}
		// Netty gives this cause where the library was switched off on purpose.
		if (config.isSecure() && !OpenSsl.isAvailable()
				&& !(OpenSsl.unavailabilityCause() instanceof UnsupportedOperationException)) {
			reportJdkTls(OpenSsl.unavailabilityCause());
		}
		this.h2cMaxContentLength = config.decoder().h2cMaxContentLength();
		this.compression = ServerCompression.of(config);
		this.drainTimeout = null;
		Assert.state(this.balancers.isEmpty() || config.proxyProtocolSupportType() == ProxyProtocolSupportType.OFF,
				"stoma.server.proxy-protocol-from cannot be used with Reactor Netty's proxyProtocol(). Remove one");
	}

	private static void reportJdkTls(Throwable cause) {
		Logger logger = LoggerFactory.getLogger(Gateway.class);
		if (cause instanceof ClassNotFoundException) {
			logger.info(
					"The server does TLS with the JDK's provider. Add io.netty:netty-tcnative-boringssl-static to make new connections several times cheaper");
		}
		else {
			logger.warn(
					"The server does TLS with the JDK's provider, as Netty could not load BoringSSL. It needs a build for this platform, and a temporary folder that it can write to and load from. {}",
					cause.toString());
		}
	}

	private void accept(Channel channel) {
		if (!(channel instanceof DuplexChannel)) {
			// HTTP/3 keeps its own time limits, and is left to Boot's shutdown.
			return;
		}
		BatchedFlush.install(channel);
		ClientConnection connection = ClientConnection.install(this, channel);
		if (channel.remoteAddress() instanceof InetSocketAddress peer && this.balancers.contains(peer.getAddress())) {
			ProxyProtocol.expect(channel, connection, this.proxyFailures);
		}
		this.connections.add(connection);
		channel.closeFuture().addListener((closed) -> this.connections.remove(connection));
		Duration timeout = this.drainTimeout;
		if (timeout != null) {
			connection.drain(timeout);
		}
	}

	/**
	 * Stops listening, and completes once every connection has closed. Boot's own
	 * graceful shutdown then finds nothing to do. It would close idle connections at
	 * once, under requests that are on their way, and wait for streams that never end.
	 */
	public Mono<Void> drain() {
		if (!(this.listener instanceof ServerChannel channel) || !channel.isActive()) {
			return Mono.empty();
		}
		// First, because clients that are told to close will connect again.
		return ListenerClose.close(channel)
			.then(Mono.fromRunnable(() -> drainConnections(this.options.drainTimeout())))
			.thenMany(Flux.interval(DRAIN_POLL).onBackpressureDrop())
			.takeUntil((tick) -> this.connections.isEmpty())
			.then();
	}

	public int openConnections() {
		return this.connections.size();
	}

	public Duration drainTimeout() {
		return this.options.drainTimeout();
	}

	/** Ends streams now, for a shutdown that is not graceful. */
	public void endStreams() {
		drainConnections(Duration.ZERO);
	}

	private void drainConnections(Duration timeout) {
		this.drainTimeout = timeout;
		this.connections.forEach((connection) -> connection.drain(timeout));
	}

}
