package dev.stoma.testing;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2FrameTypes;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2PingFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.handler.codec.http2.Http2StreamChannelBootstrap;
import io.netty.util.ReferenceCountUtil;

import static org.awaitility.Awaitility.await;

/** Either end of h2c connections on loopback, played frame by frame. */
public final class Http2Peer implements AutoCloseable {

	private final EventLoopGroup loops = new NioEventLoopGroup(1);

	private final BlockingQueue<Stream> streams = new LinkedBlockingQueue<>();

	private final List<Channel> connections = new CopyOnWriteArrayList<>();

	private final AtomicInteger pings = new AtomicInteger();

	private final Channel listener = new ServerBootstrap().group(this.loops)
		.channel(NioServerSocketChannel.class)
		.childHandler(initializer(this::accept))
		.bind(InetAddress.getLoopbackAddress(), 0)
		.syncUninterruptibly()
		.channel();

	private void accept(Channel connection) {
		this.connections.add(connection);
		connection.pipeline()
			.addLast(Http2FrameCodecBuilder.forServer().gracefulShutdownTimeoutMillis(0).build(),
					new Http2MultiplexHandler(initializer((channel) -> this.streams.add(new Stream(channel)))),
					new SimpleChannelInboundHandler<Http2PingFrame>() {

						@Override
						protected void channelRead0(ChannelHandlerContext context, Http2PingFrame ping) {
							Http2Peer.this.pings.incrementAndGet();
						}

					});
	}

	private static ChannelHandler initializer(Consumer<Channel> action) {
		return new ChannelInitializer<>() {

			@Override
			protected void initChannel(Channel channel) {
				action.accept(channel);
			}

		};
	}

	public String url() {
		return "http://127.0.0.1:" + ((InetSocketAddress) this.listener.localAddress()).getPort();
	}

	public List<Channel> connections() {
		return this.connections;
	}

	public int pings() {
		return this.pings.get();
	}

	/** The next request to this server, once its headers are there. */
	public Stream next() {
		Stream stream = await().pollInterval(Duration.ofMillis(2)).until(this.streams::poll, Objects::nonNull);
		stream.nextHeaders();
		return stream;
	}

	public boolean hasRequest() {
		return !this.streams.isEmpty();
	}

	/** Acts as a client: opens a connection, and sends a request's headers on it. */
	public Stream request(int port, String method, boolean last, String... pairs) {
		Channel connection = new Bootstrap().group(this.loops)
			.channel(NioSocketChannel.class)
			.handler(initializer((channel) -> channel.pipeline()
				.addLast(Http2FrameCodecBuilder.forClient().gracefulShutdownTimeoutMillis(0).build(),
						new Http2MultiplexHandler(new ChannelInboundHandlerAdapter()))))
			.connect(InetAddress.getLoopbackAddress(), port)
			.syncUninterruptibly()
			.channel();
		Stream stream = new Stream(new Http2StreamChannelBootstrap(connection).open().syncUninterruptibly().getNow());
		return stream.write(new DefaultHttp2HeadersFrame(
				fields(pairs).method(method).scheme("http").authority("gateway.test").path("/x"), last));
	}

	private static Http2Headers fields(String... pairs) {
		Http2Headers headers = new DefaultHttp2Headers();
		for (int i = 0; i < pairs.length; i += 2) {
			headers.add(pairs[i], pairs[i + 1]);
		}
		return headers;
	}

	public void stopListening() {
		this.listener.close().syncUninterruptibly();
	}

	@Override
	public void close() {
		this.loops.shutdownGracefully(0, 1, TimeUnit.SECONDS).syncUninterruptibly();
	}

	/** One stream, and what has arrived on it. */
	public static final class Stream extends ChannelInboundHandlerAdapter {

		/** A Netty client keeps stream 1 for an upgrade. */
		private static final int FIRST_STREAM = 3;

		public final Channel channel;

		private final BlockingQueue<Http2Headers> headers = new LinkedBlockingQueue<>();

		private final StringBuffer body = new StringBuffer();

		private volatile boolean ended;

		private volatile Http2Error reset;

		private Stream(Channel channel) {
			this.channel = channel;
			channel.pipeline().addLast(this);
		}

		public Stream headers(boolean last, String... pairs) {
			return write(new DefaultHttp2HeadersFrame(fields(pairs), last));
		}

		public Stream data(boolean last, String text) {
			return write(new DefaultHttp2DataFrame(Unpooled.copiedBuffer(text, StandardCharsets.ISO_8859_1), last));
		}

		public Stream reset(Http2Error error) {
			return write(new DefaultHttp2ResetFrame(error));
		}

		/** Says that this stream and all later ones will not be processed. */
		public void goAwayBefore() {
			int id = ((Http2StreamChannel) this.channel).stream().id();
			ByteBuf frame = Unpooled.buffer()
				.writeMedium(8)
				.writeByte(Http2FrameTypes.GO_AWAY)
				.writeByte(0)
				.writeInt(0);
			// As bytes, since Netty's own frame cannot name a stream below the latest.
			frame.writeInt((id > FIRST_STREAM) ? id - 2 : 0).writeInt(0);
			this.channel.parent().pipeline().firstContext().writeAndFlush(frame);
		}

		private Stream write(Object frame) {
			this.channel.writeAndFlush(frame);
			return this;
		}

		public Http2Headers nextHeaders() {
			return await().pollInterval(Duration.ofMillis(2)).until(this.headers::poll, Objects::nonNull);
		}

		/** The body so far. */
		public String received() {
			return this.body.toString();
		}

		/** The whole body. */
		public String body() {
			await().pollInterval(Duration.ofMillis(2)).until(() -> this.ended);
			return received();
		}

		public Http2Error awaitReset() {
			return await().pollInterval(Duration.ofMillis(2)).until(() -> this.reset, Objects::nonNull);
		}

		@Override
		public void channelRead(ChannelHandlerContext context, Object message) {
			if (message instanceof Http2HeadersFrame frame) {
				this.headers.add(frame.headers());
				this.ended = frame.isEndStream();
			}
			else if (message instanceof Http2DataFrame frame) {
				this.body.append(frame.content().toString(StandardCharsets.ISO_8859_1));
				this.ended = frame.isEndStream();
			}
			ReferenceCountUtil.release(message);
		}

		@Override
		public void userEventTriggered(ChannelHandlerContext context, Object event) {
			if (event instanceof Http2ResetFrame frame) {
				this.reset = Http2Error.valueOf(frame.errorCode());
			}
		}

	}

}
