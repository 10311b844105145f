package dev.stoma.internal.proxy;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2GoAwayFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.DefaultHttp2ResetFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Each test plays the HTTP/2 upstream itself, frame by frame.
 */
class Http2UpstreamTests {

	private final EventLoopGroup loops = new NioEventLoopGroup(1);

	private final BlockingQueue<Channel> streams = new LinkedBlockingQueue<>();

	private final List<Channel> connections = new CopyOnWriteArrayList<>();

	private LiveGateway gateway;

	private RawConnection client;

	@BeforeEach
	void start() throws InterruptedException {
		Channel server = new ServerBootstrap().group(this.loops)
			.channel(NioServerSocketChannel.class)
			.childHandler(new Connections())
			.bind(InetAddress.getLoopbackAddress(), 0)
			.sync()
			.channel();
		this.gateway = LiveGateway.of(Route.path("/**")
			.to(Upstream.url("http://127.0.0.1:" + ((InetSocketAddress) server.localAddress()).getPort())
				.protocol(UpstreamSpec.Protocol.H2C)));
		this.client = this.gateway.connect();
	}

	@AfterEach
	void stop() throws InterruptedException {
		this.client.close();
		this.gateway.close();
		this.loops.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
	}

	private Channel ask(String method, String... headers) throws InterruptedException {
		this.client.head(method, "/x", headers);
		return nextStream();
	}

	private Channel nextStream() throws InterruptedException {
		Channel stream = this.streams.poll(5, TimeUnit.SECONDS);
		assertThat(stream).isNotNull();
		return stream;
	}

	private static Object headers(boolean last, String... pairs) {
		Http2Headers headers = new DefaultHttp2Headers();
		for (int i = 0; i < pairs.length; i += 2) {
			headers.add(pairs[i], pairs[i + 1]);
		}
		return new DefaultHttp2HeadersFrame(headers, last);
	}

	private static Object data(boolean last, String text) {
		return new DefaultHttp2DataFrame(Unpooled.copiedBuffer(text, StandardCharsets.ISO_8859_1), last);
	}

	private void answersNormally(Channel stream) {
		stream.writeAndFlush(headers(true, ":status", "204"));
		assertThat(this.client.response("GET").status()).isEqualTo(204);
	}

	@Test
	void aDeclaredBodyThatNeverComesIs502() throws InterruptedException {
		ask("GET").writeAndFlush(headers(true, ":status", "200", "content-length", "10"));
		assertThat(this.client.response("GET").status()).isEqualTo(502);
	}

	@Test
	void bodylessAnswersKeepTheirLengthAndGainNone() throws InterruptedException {
		ask("HEAD").writeAndFlush(headers(true, ":status", "200", "content-length", "10"));
		assertThat(this.client.response("HEAD").header("content-length")).isEqualTo("10");
		Channel stream = ask("GET");
		stream.writeAndFlush(headers(false, ":status", "100"));
		stream.writeAndFlush(headers(true, ":status", "204"));
		RawMessage empty = this.client.response("GET");
		assertThat(empty.status()).isEqualTo(204);
		assertThat(empty.names()).doesNotContain("content-length", "transfer-encoding");
	}

	@Test
	void lateTrailersPassBesideALength() throws InterruptedException {
		Channel stream = ask("GET", "TE: trailers");
		stream.writeAndFlush(headers(false, ":status", "200", "content-length", "2"));
		RawMessage response = this.client.readHead();
		stream.writeAndFlush(data(false, "ok"));
		stream.writeAndFlush(headers(true, "grpc-status", "0"));
		assertThat(this.client.readBody(response, true).text()).isEqualTo("ok");
		assertThat(response.trailers).contains(Map.entry("grpc-status", "0"));
	}

	@ParameterizedTest
	@ValueSource(strings = { "NO_ERROR", "INTERNAL_ERROR" })
	void aResetMidBodyNeverLooksComplete(Http2Error error) throws InterruptedException {
		Channel stream = ask("GET");
		stream.write(headers(false, ":status", "200"));
		stream.writeAndFlush(data(false, "part"));
		RawMessage response = this.client.readHead();
		stream.writeAndFlush(new DefaultHttp2ResetFrame(error));
		assertThat(this.client.readBody(response, true).complete).isFalse();
	}

	@Test
	void aRefusedStreamGoesAgain() throws InterruptedException {
		answersNormally(ask("GET"));
		ask("GET").writeAndFlush(new DefaultHttp2ResetFrame(Http2Error.REFUSED_STREAM));
		answersNormally(nextStream());
	}

	@Test
	void anyOtherResetIs502AndOpensNoConnection() throws InterruptedException {
		answersNormally(ask("GET"));
		ask("GET").writeAndFlush(new DefaultHttp2ResetFrame(Http2Error.INTERNAL_ERROR));
		assertThat(this.client.response("GET").status()).isEqualTo(502);
		assertThat(this.connections).hasSize(1);
	}

	@Test
	void goAwayLetsStreamsFinishAndLaterCallsMove() throws InterruptedException {
		Channel stream = ask("GET");
		stream.parent().writeAndFlush(new DefaultHttp2GoAwayFrame(Http2Error.NO_ERROR));
		answersNormally(stream);
		answersNormally(ask("POST", "Content-Length: 0"));
		assertThat(this.connections).hasSize(2);
		await().until(() -> !stream.parent().isActive());
	}

	@Test
	void aConnectionThatStaysSilentThroughACallIsReplaced() throws InterruptedException {
		answersNormally(ask("GET"));
		Channel silent = ask("GET").parent();
		this.client.close();
		await().until(() -> !silent.isActive());
		this.client = this.gateway.connect();
		answersNormally(ask("GET"));
		assertThat(this.connections).hasSize(2);
	}

	@Test
	void aSilentConnectionsOtherCallsCanStillFinish() throws InterruptedException {
		answersNormally(ask("GET"));
		Channel patient = ask("GET");
		Channel abandoned;
		try (RawConnection other = this.gateway.connect()) {
			other.head("GET", "/y");
			abandoned = nextStream();
		}
		await().until(() -> !abandoned.isActive());
		answersNormally(patient);
	}

	@Test
	void anEarlyAnswerSurvivesTheResetThatStopsTheUpload() throws InterruptedException {
		Channel stream = ask("POST", "Content-Length: 1000000");
		this.client.send("start");
		String body = "b".repeat(200_000);
		stream.write(headers(false, ":status", "400"));
		stream.writeAndFlush(data(true, body))
			.addListener((sent) -> stream.writeAndFlush(new DefaultHttp2ResetFrame(Http2Error.NO_ERROR)));
		RawMessage response = this.client.response("POST");
		assertThat(response.complete).isTrue();
		assertThat(response.body).hasSize(body.length());
	}

	@Test
	void aSlowReaderHoldsBackOnlyItsOwnStream() throws InterruptedException {
		Channel slow = ask("GET");
		slow.write(headers(false, ":status", "200"));
		ChannelFuture sent = slow.writeAndFlush(data(true, "b".repeat(20_000_000)));
		RawMessage response = this.client.readHead();
		for (int i = 0; i < 8; i++) {
			try (RawConnection other = this.gateway.connect()) {
				other.head("GET", "/y");
				Channel stream = nextStream();
				stream.write(headers(false, ":status", "200"));
				stream.writeAndFlush(data(true, "quick"));
				assertThat(other.response("GET").text()).isEqualTo("quick");
			}
		}
		assertThat(sent.isDone()).isFalse();
		assertThat(this.client.readBody(response, true).body.length).isEqualTo(20_000_000);
	}

	private final class Connections extends ChannelInitializer<Channel> {

		@Override
		protected void initChannel(Channel connection) {
			Http2UpstreamTests.this.connections.add(connection);
			connection.pipeline()
				.addLast(Http2FrameCodecBuilder.forServer().gracefulShutdownTimeoutMillis(0).build(),
						new Http2MultiplexHandler(new Requests()));
		}

	}

	@ChannelHandler.Sharable
	private final class Requests extends SimpleChannelInboundHandler<Http2HeadersFrame> {

		@Override
		protected void channelRead0(ChannelHandlerContext context, Http2HeadersFrame frame) {
			Http2UpstreamTests.this.streams.add(context.channel());
		}

	}

}
