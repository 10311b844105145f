package dev.stoma.internal.proxy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class GrpcTests {

	private static final Metadata.Key<String> REASON = Metadata.Key.of("x-reason", Metadata.ASCII_STRING_MARSHALLER);

	private static final MethodDescriptor<String, String> UNARY = method("Unary", MethodDescriptor.MethodType.UNARY);

	private static final MethodDescriptor<String, String> COUNT = method("Count",
			MethodDescriptor.MethodType.SERVER_STREAMING);

	private static final MethodDescriptor<String, String> CHAT = method("Chat",
			MethodDescriptor.MethodType.BIDI_STREAMING);

	private volatile CountDownLatch cancelled = new CountDownLatch(1);

	private Server server;

	private LiveGateway gateway;

	private ManagedChannel channel;

	@BeforeAll
	void start() throws IOException {
		this.server = NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
			.addService(ServerServiceDefinition.builder("demo.Echo")
				.addMethod(UNARY, ServerCalls.asyncUnaryCall(GrpcTests::unary))
				.addMethod(COUNT, ServerCalls.asyncServerStreamingCall(GrpcTests::count))
				.addMethod(CHAT, ServerCalls.asyncBidiStreamingCall(this::chat))
				.build())
			.build()
			.start();
		this.gateway = LiveGateway.of(Route.path("/demo.Echo/*")
			.to(Upstream.url("http://127.0.0.1:" + this.server.getPort()).protocol(UpstreamSpec.Protocol.H2C)));
		this.channel = NettyChannelBuilder.forAddress(new InetSocketAddress("127.0.0.1", this.gateway.port()))
			.usePlaintext()
			.build();
	}

	@AfterAll
	void stop() {
		this.channel.shutdownNow();
		this.gateway.close();
		this.server.shutdownNow();
	}

	private static CallOptions options() {
		return CallOptions.DEFAULT.withDeadlineAfter(20, TimeUnit.SECONDS);
	}

	@Test
	void unary() {
		String big = "x".repeat(2_000_000);
		assertThat(ClientCalls.blockingUnaryCall(this.channel, UNARY, options(), "hi")).isEqualTo("HI");
		assertThat(ClientCalls.blockingUnaryCall(this.channel, UNARY, options(), big)).hasSameSizeAs(big);
	}

	@Test
	void manyCallsAtOnce() {
		List<String> replies = IntStream.range(0, 250)
			.mapToObj((i) -> ClientCalls.futureUnaryCall(this.channel.newCall(UNARY, options()), "n" + i))
			.toList()
			.stream()
			.map((reply) -> Mono.fromCallable(reply::get).block())
			.toList();
		assertThat(replies).isEqualTo(IntStream.range(0, 250).mapToObj((i) -> "N" + i).toList());
	}

	@Test
	void anErrorWithNoMessages() {
		assertThatExceptionOfType(StatusRuntimeException.class)
			.isThrownBy(() -> ClientCalls.blockingUnaryCall(this.channel, UNARY, options(), "fail"))
			.withMessage("NOT_FOUND: No such th\u00efng")
			.satisfies((error) -> assertThat(error.getTrailers().get(REASON)).isEqualTo("gone"));
	}

	@Test
	void aStreamThatEndsWithAnErrorInItsTrailers() {
		List<String> got = new ArrayList<>();
		assertThatExceptionOfType(StatusRuntimeException.class)
			.isThrownBy(() -> ClientCalls.blockingServerStreamingCall(this.channel, COUNT, options(), "3")
				.forEachRemaining(got::add))
			.withMessage("NOT_FOUND: No such th\u00efng");
		assertThat(got).containsExactly("0", "1", "2");
	}

	@Test
	void bothDirectionsStreamAtOnceAndCancellingReachesTheServer() throws InterruptedException {
		this.cancelled = new CountDownLatch(1);
		BlockingQueue<String> got = new LinkedBlockingQueue<>();
		StreamObserver<String> out = ClientCalls.asyncBidiStreamingCall(this.channel.newCall(CHAT, options()),
				observer(got::add));
		for (String word : List.of("a", "b")) {
			out.onNext(word);
			assertThat(got.poll(5, TimeUnit.SECONDS)).isEqualTo(word);
		}
		out.onError(new IllegalStateException("leaving"));
		assertThat(this.cancelled.await(5, TimeUnit.SECONDS)).isTrue();
	}

	private void through(String yaml, BiConsumer<LiveGateway, ManagedChannel> test) {
		try (LiveGateway own = LiveGateway.of(TestGateway.builder()
			.yaml(yaml + "\nstoma.upstreams.echo: {url: 'http://127.0.0.1:%d', protocol: h2c}"
				.formatted(this.server.getPort())))) {
			ManagedChannel client = NettyChannelBuilder.forAddress(new InetSocketAddress("127.0.0.1", own.port()))
				.usePlaintext()
				.build();
			try {
				test.accept(own, client);
			}
			finally {
				client.shutdownNow();
			}
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			{type: rate-limit, max: 1, window: 1h}      | RESOURCE_EXHAUSTED: rate_limited
			{type: jwt-auth, secret: %s}                | UNAUTHENTICATED: unauthorized
			{type: ip-filter, deny: [127.0.0.1]}        | PERMISSION_DENIED
			{type: request-limit, max-size: 1B}         | RESOURCE_EXHAUSTED: request_too_large
			ssl-enforce                                 | UNKNOWN: HTTP status 30
			""")
	void refusalIsAGrpcStatus(String policy, String status) {
		through("stoma.routes.a: {path: /**, upstream: echo, policies: [" + policy.formatted("s".repeat(32)) + "]}",
				(own, client) -> assertThatExceptionOfType(StatusRuntimeException.class).isThrownBy(() -> {
					ClientCalls.blockingUnaryCall(client, UNARY, options(), "hi");
					ClientCalls.blockingUnaryCall(client, UNARY, options(), "hi");
				}).withMessageStartingWith(status));
	}

	@Test
	void failedUpstreamIsUnavailableToGrpcAndGrpcWebAlone() {
		through("stoma.routes.a: {path: /**, upstream: {url: '%s', protocol: h2c}}".formatted(RawServer.deadUrl()),
				(own, client) -> {
					assertThatExceptionOfType(StatusRuntimeException.class)
						.isThrownBy(() -> ClientCalls.blockingUnaryCall(client, UNARY, options(), "hi"))
						.withMessageStartingWith("UNAVAILABLE: upstream_error");
					RawMessage web = own.request("POST", "/a", "", "Content-Type: application/grpc-web+proto");
					assertThat(web.status() + " " + web.header("content-type") + " " + web.header("grpc-status")
							+ web.text())
						.isEqualTo("200 application/grpc-web+proto 14");
					assertThat(own.request("POST", "/a", "", "Content-Type: application/grpcx").status())
						.isEqualTo(502);
				});
	}

	@Test
	void silentStreamIsSparedUntilShutdownEndsIt() {
		through("stoma: {server: {min-upload-rate: 1KB, upload-grace: 50ms, idle-timeout: 1s, drain-timeout: 0}, routes.a: {path: /**, upstream: echo}}",
				(own, client) -> {
					CompletableFuture<Throwable> end = new CompletableFuture<>();
					BlockingQueue<String> got = new LinkedBlockingQueue<>();
					StreamObserver<String> out = ClientCalls.asyncBidiStreamingCall(client.newCall(CHAT, options()),
							observer(got::add, end::complete));
					out.onNext("a");
					await().during(Duration.ofMillis(1200)).until(() -> !end.isDone());
					out.onNext("b");
					await().until(() -> got.size() == 2);
					assertThat(own.drain()).succeedsWithin(Duration.ofSeconds(10));
					assertThat(end.join()).hasMessage("UNAVAILABLE: The gateway is shutting down");
				});
	}

	private static void unary(String request, StreamObserver<String> response) {
		if (request.equals("fail")) {
			response.onError(notFound());
			return;
		}
		response.onNext(request.toUpperCase(Locale.ROOT));
		response.onCompleted();
	}

	private static void count(String request, StreamObserver<String> response) {
		IntStream.range(0, Integer.parseInt(request)).forEach((i) -> response.onNext(String.valueOf(i)));
		response.onError(notFound());
	}

	private StreamObserver<String> chat(StreamObserver<String> response) {
		((ServerCallStreamObserver<String>) response).setOnCancelHandler(this.cancelled::countDown);
		return observer(response::onNext);
	}

	private static StatusRuntimeException notFound() {
		Metadata trailers = new Metadata();
		trailers.put(REASON, "gone");
		return Status.NOT_FOUND.withDescription("No such th\u00efng").asRuntimeException(trailers);
	}

	private static StreamObserver<String> observer(Consumer<String> next) {
		return observer(next, (error) -> {
		});
	}

	private static StreamObserver<String> observer(Consumer<String> next, Consumer<Throwable> failed) {
		return new StreamObserver<>() {

			@Override
			public void onNext(String value) {
				next.accept(value);
			}

			@Override
			public void onError(Throwable error) {
				failed.accept(error);
			}

			@Override
			public void onCompleted() {
			}

		};
	}

	private static MethodDescriptor<String, String> method(String name, MethodDescriptor.MethodType type) {
		MethodDescriptor.Marshaller<String> text = new MethodDescriptor.Marshaller<>() {

			@Override
			public InputStream stream(String value) {
				return new ByteArrayInputStream(value.getBytes(StandardCharsets.UTF_8));
			}

			@Override
			public String parse(InputStream stream) {
				try {
					return new String(stream.readAllBytes(), StandardCharsets.UTF_8);
				}
				catch (IOException ex) {
					throw new UncheckedIOException(ex);
				}
			}

		};
		return MethodDescriptor.newBuilder(text, text).setType(type).setFullMethodName("demo.Echo/" + name).build();
	}

	private static String frame(int flags, String message) {
		return new String(ByteBuffer.allocate(5).put((byte) flags).putInt(message.length()).array(),
				StandardCharsets.ISO_8859_1) + message;
	}

	private static String base64(String bytes) {
		return Base64.getEncoder().encodeToString(bytes.getBytes(StandardCharsets.ISO_8859_1));
	}

	/** As a browser's client does it, four characters at a time. */
	private static String fromBase64(String text) {
		return Stream.of(text.split("(?<==)(?!=)"))
			.map((piece) -> new String(Base64.getDecoder().decode(piece), StandardCharsets.ISO_8859_1))
			.collect(Collectors.joining());
	}

	private void throughWeb(String policies, Consumer<LiveGateway> test) {
		through("stoma: {edition: 2, routes.a: {path: /**, upstream: echo, policies: [grpc-web" + policies + "]}}",
				(own, client) -> {
					test.accept(own);
					assertThat(ClientCalls.blockingUnaryCall(client, UNARY, options(), "native")).isEqualTo("NATIVE");
				});
	}

	@Test
	void grpcWebInBothForms() {
		throughWeb(", compress, {type: retry, retry-methods: [POST]}", (own) -> {
			String big = "x".repeat(200_000);
			String expected = frame(0, big.toUpperCase(Locale.ROOT)) + frame(0x80, "grpc-status:0\r\n");
			RawMessage binary = own.request("POST", "/demo.Echo/Unary", frame(0, big),
					"Content-Type: application/grpc-web+proto");
			assertThat(binary.header("content-type") + binary.text()).isEqualTo("application/grpc-web" + expected);
			assertThat(binary.trailers).isEmpty();
			RawMessage text = own.request("POST", "/demo.Echo/Unary", base64(frame(0, big)),
					"Content-Type: application/grpc-web-text");
			assertThat(text.header("content-type") + fromBase64(text.text()))
				.isEqualTo("application/grpc-web-text" + expected);
			RawMessage failed = own.request("POST", "/demo.Echo/Unary", frame(0, "fail"),
					"Content-Type: application/grpc-web");
			assertThat(failed.header("grpc-status") + failed.header("x-reason") + failed.text()).isEqualTo("5gone");
		});
	}

	@Test
	void grpcWebTextStreamsInBothDirections() {
		throughWeb("", (own) -> {
			try (RawConnection client = own.connect()) {
				client.head("POST", "/demo.Echo/Chat", "Content-Type: application/grpc-web-text",
						"Transfer-Encoding: chunked");
				String text = base64(frame(0, "ab"));
				client.chunk(text.substring(0, 5)).chunk(text.substring(5)).readHead();
				assertThat(fromBase64(client.readChunk())).isEqualTo(frame(0, "ab"));
				client.chunk(base64(frame(0, "cd")));
				assertThat(fromBase64(client.readChunk())).isEqualTo(frame(0, "cd"));
			}
		});
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 92 })
	void grpcWebTrailersLackWhatTheRouteRemoves(int priority) {
		throughWeb(", {type: response-transform, remove-headers: [x-reason], priority: " + priority + "}",
				(own) -> assertThat(
						own.request("POST", "/demo.Echo/Count", frame(0, "2"), "Content-Type: application/grpc-web")
							.text())
					.startsWith(frame(0, "0") + frame(0, "1") + "\u0080")
					.contains("grpc-status:5\r\n", "grpc-message:No such th%C3%AFng")
					.doesNotContain("gone"));
	}

	@Test
	void grpcWebRefusalsAreStatuses() {
		throughWeb(
				", {type: regex-threat-protection, content-types: [application/grpc], patterns: [{regex: forbidden, targets: [body]}]}",
				(own) -> {
					for (String body : List.of("not Base64!", base64(frame(0, "forbidden")))) {
						assertThat(
								own.request("POST", "/demo.Echo/Unary", body, "Content-Type: application/grpc-web-text")
									.header("grpc-status"))
							.as(body)
							.isEqualTo("3");
					}
				});
		throughWeb("",
				(own) -> assertThat(
						own.request("POST", "/demo.Echo/Unary", "!!!!", "Content-Type: application/grpc-web-text")
							.header("grpc-message"))
					.startsWith("invalid_body"));
	}

	@Test
	void shutdownBreaksAGrpcWebStreamOff() {
		through("stoma: {server.drain-timeout: 0, routes.a: {path: /**, upstream: echo, policies: [grpc-web]}}",
				(own, unused) -> {
					try (RawConnection client = own.connect()) {
						RawMessage head = client
							.head("POST", "/demo.Echo/Chat", "Content-Type: application/grpc-web",
									"Transfer-Encoding: chunked")
							.chunk(frame(0, "a"))
							.readHead();
						assertThat(own.drain()).succeedsWithin(Duration.ofSeconds(10));
						assertThat(client.readBody(head, true).complete).isFalse();
					}
				});
	}

}
