package dev.stoma.internal.server;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

import dev.stoma.internal.hooks.ServerPipeline;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.internal.support.http.IpRanges;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.haproxy.HAProxyMessage;
import io.netty.handler.codec.haproxy.HAProxyMessageDecoder;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Reads the PROXY header, version 1 or 2, with which a balancer's connection starts. The
 * header is required, since the protocol forbids guessing. Reactor Netty's own support
 * believes a header from any peer.
 */
final class ProxyProtocol extends ChannelInboundHandlerAdapter {

	private static final long TIMEOUT_SECONDS = 10;

	private final ClientConnection connection;

	private final FailureLog failures;

	private @Nullable Future<?> timer;

	private boolean failed;

	private ProxyProtocol(ClientConnection connection, FailureLog failures) {
		this.connection = connection;
		this.failures = failures;
	}

	/** Goes before everything else, TLS included. */
	static void expect(Channel channel, ClientConnection connection, FailureLog failures) {
		ServerPipeline.addFirst(channel, new ProxyProtocol(connection, failures));
		ServerPipeline.addFirst(channel, new HAProxyMessageDecoder());
	}

	@Override
	public void handlerAdded(ChannelHandlerContext context) {
		this.timer = context.executor()
			.schedule(() -> exceptionCaught(context, new TimeoutException()), TIMEOUT_SECONDS, TimeUnit.SECONDS);
	}

	@Override
	public void handlerRemoved(ChannelHandlerContext context) {
		Objects.requireNonNull(this.timer).cancel(false);
	}

	@Override
	public void channelRead(ChannelHandlerContext context, Object message) {
		if (!this.failed && message instanceof HAProxyMessage header) {
			// A balancer's own connection, such as a health check, names no client.
			String source = header.sourceAddress();
			InetAddress client = (source != null) ? IpRanges.address(source) : null;
			if (client != null) {
				this.connection.proxiedClient(new InetSocketAddress(client, header.sourcePort()));
			}
			context.read();
			context.pipeline().remove(this);
		}
		// Anything else is what followed a faulty header.
		ReferenceCountUtil.release(message);
	}

	@Override
	public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
		// A TCP health check just resets. The decoder's message would quote a request
		// line.
		if (!this.failed && !(error instanceof IOException)) {
			this.failures.expressionFailed("reading a PROXY header from " + context.channel().remoteAddress(), error);
		}
		this.failed = true;
		context.close();
	}

}
