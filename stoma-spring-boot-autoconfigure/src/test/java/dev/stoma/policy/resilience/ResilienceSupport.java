package dev.stoma.policy.resilience;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;

import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestUpstream;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Starts gateways on real sockets, and stops them after each test.
 */
abstract class ResilienceSupport {

	private final Deque<AutoCloseable> started = new ArrayDeque<>();

	LiveGateway gateway;

	TestUpstream upstream;

	LiveGateway start(Policy... policies) {
		return start(TestGateway.builder().policies(policies));
	}

	LiveGateway start(TestGateway.Builder builder) {
		this.gateway = closing(LiveGateway.of(builder));
		this.upstream = this.gateway.kit().upstream();
		return this.gateway;
	}

	<T extends AutoCloseable> T closing(T resource) {
		this.started.push(resource);
		return resource;
	}

	@AfterEach
	void stop() throws Exception {
		for (AutoCloseable resource : this.started) {
			resource.close();
		}
	}

	List<Integer> statuses(int count, String target, String... headers) {
		return IntStream.range(0, count).mapToObj((i) -> this.gateway.get(target, headers).status()).toList();
	}

	/** Sends a request that waits at the upstream until it is answered. */
	Pending hold(String target, String... headers) {
		Sinks.One<GatewayResponse> answer = Sinks.one();
		this.upstream.next((exchange) -> answer.asMono());
		RawConnection client = closing(this.gateway.connect()).head("GET", target, headers);
		eventually(() -> assertThat(answer.currentSubscriberCount()).isOne());
		return new Pending(client, answer);
	}

	void advance(long seconds) {
		this.gateway.kit().clock().advance(Duration.ofSeconds(seconds));
	}

	static Upstream answer(int status, String... header) {
		return (exchange) -> Mono.just((header.length > 0) ? GatewayResponse.of(status).header(header[0], header[1])
				: GatewayResponse.of(status));
	}

	static Upstream streaming(Flux<String> pieces) {
		return (exchange) -> {
			GatewayResponse response = GatewayResponse.of(200);
			response.body().setStream(pieces.map((piece) -> piece.getBytes(StandardCharsets.UTF_8)));
			return Mono.just(response);
		};
	}

	static Duration millis(long millis) {
		return Duration.ofMillis(millis);
	}

	static void eventually(ThrowingRunnable assertion) {
		Awaitility.await().pollInSameThread().pollDelay(Duration.ZERO).pollInterval(millis(5)).untilAsserted(assertion);
	}

	record Pending(RawConnection client, Sinks.One<GatewayResponse> answer) {

		int finish(int status) {
			this.answer.tryEmitValue(GatewayResponse.of(status));
			return this.client.response("GET").status();
		}

		void leave() {
			this.client.close();
			eventually(() -> assertThat(this.answer.currentSubscriberCount()).isZero());
		}

	}

}
