package dev.stoma.internal.policy.resilience;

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
public abstract class ResilienceSupport {

	private final Deque<AutoCloseable> started = new ArrayDeque<>();

	public LiveGateway gateway;

	public TestUpstream upstream;

	public LiveGateway start(Policy... policies) {
		return start(TestGateway.builder().policies(policies));
	}

	public LiveGateway start(TestGateway.Builder builder) {
		this.gateway = closing(LiveGateway.of(builder));
		this.upstream = this.gateway.kit().upstream();
		return this.gateway;
	}

	public <T extends AutoCloseable> T closing(T resource) {
		this.started.push(resource);
		return resource;
	}

	@AfterEach
	public void stop() throws Exception {
		for (AutoCloseable resource : this.started) {
			resource.close();
		}
	}

	public List<Integer> statuses(int count, String target, String... headers) {
		return IntStream.range(0, count).mapToObj((i) -> this.gateway.get(target, headers).status()).toList();
	}

	/** Sends a request that waits at the upstream until it is answered. */
	public Pending hold(String target, String... headers) {
		Sinks.One<GatewayResponse> answer = Sinks.one();
		this.upstream.next((exchange) -> answer.asMono());
		RawConnection client = closing(this.gateway.connect()).head("GET", target, headers);
		eventually(() -> assertThat(answer.currentSubscriberCount()).isOne());
		return new Pending(client, answer);
	}

	public void advance(long seconds) {
		this.gateway.kit().clock().advance(Duration.ofSeconds(seconds));
	}

	public static Upstream answer(int status, String... header) {
		return (exchange) -> Mono.just((header.length > 0) ? GatewayResponse.of(status).header(header[0], header[1])
				: GatewayResponse.of(status));
	}

	public static Upstream streaming(Flux<String> pieces) {
		return (exchange) -> {
			GatewayResponse response = GatewayResponse.of(200);
			response.body().setStream(pieces.map((piece) -> piece.getBytes(StandardCharsets.UTF_8)));
			return Mono.just(response);
		};
	}

	public static Duration millis(long millis) {
		return Duration.ofMillis(millis);
	}

	public static void eventually(ThrowingRunnable assertion) {
		Awaitility.await().pollInSameThread().pollDelay(Duration.ZERO).pollInterval(millis(5)).untilAsserted(assertion);
	}

	public record Pending(RawConnection client, Sinks.One<GatewayResponse> answer) {

		public int finish(int status) {
			this.answer.tryEmitValue(GatewayResponse.of(status));
			return this.client.response("GET").status();
		}

		public void leave() {
			this.client.close();
			eventually(() -> assertThat(this.answer.currentSubscriberCount()).isZero());
		}

	}

}
