package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.policy.resilience.TimeoutPolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Http2Peer;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http2.DefaultHttp2GoAwayFrame;
import io.netty.handler.codec.http2.Http2Error;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;

import org.springframework.util.unit.DataSize;
import org.springframework.web.reactive.function.BodyInserters;
import org.springframework.web.reactive.function.client.ClientRequest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Requests that an HTTP/2 upstream did not process, and streams that it resets. */
class Http2ResendTests {

	@AutoClose
	private final Http2Peer upstream = new Http2Peer();

	@AutoClose
	private LiveGateway gateway;

	@AutoClose
	private RawConnection client;

	private void start(UpstreamSpec spec, Policy... policies) {
		this.gateway = LiveGateway.of(TestGateway.builder()
			.policies(policies)
			.routes(Route.path("/**").to(spec.protocol(UpstreamSpec.Protocol.H2C))));
		this.client = this.gateway.connect();
	}

	private void start(Policy... policies) {
		start(Upstream.url(this.upstream.url()), policies);
	}

	private Http2Peer.Stream post(String body) {
		this.client.head("POST", "/x", "Content-Length: " + body.length()).send(body);
		return this.upstream.next();
	}

	private void completes(Http2Peer.Stream stream, String body) {
		assertThat(stream.body()).isEqualTo(body);
		stream.headers(true, ":status", "204");
		assertThat(this.client.response("POST").status()).isEqualTo(204);
	}

	private static String text(int length) {
		return new Random(length).ints(length, 'a', 'z')
			.collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
			.toString();
	}

	@ParameterizedTest
	@ValueSource(ints = { 0, 5, 200_000 })
	void aPostAboveGoAwaysLastStreamGoesAgainWhole(int length) {
		start(Upstream.url(this.upstream.url()).maxConnections(1));
		completes(post("first"), "first");
		Http2Peer.Stream dropped = post(text(length));
		dropped.body();
		dropped.goAwayBefore();
		completes(this.upstream.next(), text(length));
		assertThat(this.upstream.connections()).hasSize(2);
	}

	@ParameterizedTest
	@ValueSource(strings = { "plain", "timeout", "peek", "buffer" })
	void anUploadUnderWayGoesOnAfterARefusal(String kind) {
		start(switch (kind) {
			case "timeout" -> TimeoutPolicy.of(Duration.ofSeconds(30));
			case "peek" ->
				(exchange, chain) -> exchange.request().body().peek(DataSize.ofBytes(2)).then(chain.next(exchange));
			case "buffer" ->
				(exchange, chain) -> exchange.request().body().buffer(DataSize.ofBytes(2)).then(chain.next(exchange));
			default -> (Policy) (exchange, chain) -> chain.next(exchange);
		});
		this.client.head("POST", "/x", "Transfer-Encoding: chunked").chunk("one,");
		Http2Peer.Stream first = this.upstream.next();
		await().until(() -> first.received().equals("one,"));
		first.reset(Http2Error.REFUSED_STREAM);
		this.client.chunk("two,");
		Http2Peer.Stream second = this.upstream.next();
		await().until(() -> second.received().equals("one,two,"));
		second.reset(Http2Error.REFUSED_STREAM);
		Http2Peer.Stream third = this.upstream.next();
		this.client.chunk(text(1_000_000)).send("0\r\nx-sum: 7\r\n\r\n");
		completes(third, "one,two," + text(1_000_000));
		assertThat(third.nextHeaders().get("x-sum")).hasToString("7");
	}

	@Test
	void aBodyWhoseStartIsGoneFailsRatherThanArriveShort() {
		start();
		Http2Peer.Stream stream = post(text(300_000));
		stream.body();
		stream.goAwayBefore();
		assertThat(this.client.response("POST").status()).isEqualTo(502);
		assertThat(this.upstream.hasRequest()).isFalse();
	}

	@Test
	void aPostThatGoAwayCoversIsNeverSentTwice() {
		start();
		Http2Peer.Stream stream = post("pay");
		stream.channel.parent()
			.writeAndFlush(new DefaultHttp2GoAwayFrame(Http2Error.NO_ERROR))
			.addListener(ChannelFutureListener.CLOSE);
		assertThat(this.client.response("POST").status()).isEqualTo(502);
		assertThat(this.upstream.hasRequest()).isFalse();
	}

	@Test
	void aRefusalAfterAnInterimResponseIsNotBelieved() {
		start();
		post("pay").headers(false, ":status", "100").reset(Http2Error.REFUSED_STREAM);
		assertThat(this.client.response("POST").status()).isEqualTo(502);
		assertThat(this.upstream.hasRequest()).isFalse();
	}

	@Test
	void theThirdRefusalIsTheLast() {
		start();
		post("pay").reset(Http2Error.REFUSED_STREAM);
		this.upstream.next().goAwayBefore();
		this.upstream.next().reset(Http2Error.REFUSED_STREAM);
		assertThat(this.client.response("POST").status()).isEqualTo(502);
		assertThat(this.upstream.hasRequest()).isFalse();
	}

	@Test
	void aPoolTurnsToAnotherAddressWhenAServerShutsDown() {
		try (Http2Peer other = new Http2Peer()) {
			start(Upstream.urls(this.upstream.url(), other.url()));
			Http2Peer.Stream stream = post("pay");
			stream.body();
			this.upstream.stopListening();
			stream.goAwayBefore();
			completes(other.next(), "pay");
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void aFilterDoesNotStandInTheWay(boolean replacesBody) {
		start(Upstream.url(this.upstream.url())
			.filters((request,
					next) -> next.exchange(replacesBody ? ClientRequest.from(request)
						.body(BodyInserters.fromPublisher(Flux.just("p", "ay"), String.class))
						.build() : request)));
		this.client.head("POST", "/x", "Transfer-Encoding: chunked").chunk("pay").send("0\r\n\r\n");
		Http2Peer.Stream stream = this.upstream.next();
		stream.body();
		stream.goAwayBefore();
		completes(this.upstream.next(), "pay");
	}

	@Test
	void theCopyIsGivenBackWhenTheResponseBegins() {
		AtomicReference<BufferBudget> budget = new AtomicReference<>();
		start(Policy.onRequest((exchange) -> budget.set(Exchange.of(exchange).shared().services().budget())));
		Http2Peer.Stream stream = post(text(1000));
		stream.body();
		assertThat(budget.get().used()).isGreaterThan(1000);
		stream.headers(false, ":status", "200");
		this.client.readHead();
		assertThat(budget.get().used()).isZero();
	}

	@ParameterizedTest
	@CsvSource({ "ENHANCE_YOUR_CALM, ENHANCE_YOUR_CALM", "CANCEL, CANCEL", "NO_ERROR, INTERNAL_ERROR",
			"REFUSED_STREAM, INTERNAL_ERROR" })
	void aResetMidBodyKeepsItsCodeUnlessThatWouldMislead(Http2Error sent, Http2Error seen) {
		start();
		Http2Peer.Stream caller = this.upstream.request(this.gateway.port(), "GET", true);
		Http2Peer.Stream stream = this.upstream.next().headers(false, ":status", "200").data(false, "part");
		await().until(() -> caller.received().equals("part"));
		stream.reset(sent);
		assertThat(caller.awaitReset()).isEqualTo(seen);
	}

	@ParameterizedTest
	@CsvSource({ "CANCEL, 1", "ENHANCE_YOUR_CALM, 8", "PROTOCOL_ERROR, 13" })
	void aResetBeforeTheResponseGivesAGrpcClientItsStatus(Http2Error sent, String status) {
		start();
		Http2Peer.Stream caller = this.upstream.request(this.gateway.port(), "POST", false, "content-type",
				"application/grpc");
		this.upstream.next().reset(sent);
		assertThat(caller.nextHeaders().get("grpc-status")).hasToString(status);
	}

	@Test
	void anIdleConnectionIsPingedAndKeptWhileItAnswers() {
		start(Upstream.url(this.upstream.url()).pingInterval(Duration.ofMillis(20)));
		completes(post("a"), "a");
		await().until(() -> this.upstream.pings() >= 3);
		completes(post("b"), "b");
		assertThat(this.upstream.connections()).hasSize(1);
	}

	@Test
	void anIdleConnectionThatAnswersNoPingCostsNoRequest() {
		start(Upstream.url(this.upstream.url())
			.pingInterval(Duration.ofMillis(20))
			.connectTimeout(Duration.ofSeconds(1)));
		completes(post("a"), "a");
		Channel dropped = this.upstream.connections().get(0);
		dropped.pipeline().addFirst(new SimpleChannelInboundHandler<ByteBuf>() {

			@Override
			protected void channelRead0(ChannelHandlerContext context, ByteBuf lost) {
			}

		});
		await().until(() -> !dropped.isActive());
		completes(post("b"), "b");
	}

}
