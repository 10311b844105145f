package dev.stoma.testing;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;
import java.util.stream.IntStream;

import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.test.TestClock;
import dev.stoma.test.TestGateway;
import org.assertj.core.api.AbstractStringAssert;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import reactor.core.publisher.Mono;

import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;

/** Base for tests that send requests through one gateway at a time. */
public abstract class GatewayFixture {

	public static final String BEARER = "Bearer realm=\"api\"";

	public final TestClock clock = new TestClock();

	public TestGateway gateway;

	private WebTestClient client;

	public void start(Policy... policies) {
		start(TestGateway.builder().policies(policies));
	}

	public void start(TestGateway.Builder builder) {
		stopGateway();
		this.gateway = builder.clock(this.clock).build();
		this.client = this.gateway.client();
	}

	@AfterEach
	public void stopGateway() {
		if (this.gateway != null) {
			this.gateway.close();
			this.gateway = null;
		}
	}

	public Reply get(String target, String... headers) {
		return Reply.of(this.client, "GET", target, null, headers);
	}

	public Reply post(String target, String body, String... headers) {
		return Reply.of(this.client, "POST", target, body, headers);
	}

	public Reply withToken(String token) {
		return get("/", Signing.bearer(token));
	}

	/** A header of the latest request to reach the upstream. */
	@Nullable public String forwarded(String header) {
		return this.gateway.upstream().last().header(header);
	}

	public Identity caller() {
		return this.gateway.upstream().last().exchange().identity();
	}

	public long now() {
		return this.clock.instant().getEpochSecond();
	}

	public void advance(long seconds) {
		this.clock.advance(Duration.ofSeconds(seconds));
	}

	/** The start-up report of a policy that must not start. */
	public static AbstractStringAssert<?> fault(Policy policy) {
		try (TestGateway started = TestGateway.of(policy)) {
			throw new AssertionError("The gateway started: " + started.gateway().routes());
		}
		catch (RuntimeException ex) {
			return assertThat(ex.getMessage());
		}
	}

	/** Sends the same request from several threads at once. */
	public static List<CompletableFuture<Reply>> together(int count, Supplier<Reply> request) {
		return IntStream.range(0, count)
			.mapToObj((i) -> CompletableFuture.supplyAsync(request, (task) -> new Thread(task).start()))
			.toList();
	}

	/** Opens the latch once this many requests have been through the policies inside. */
	public static Policy counting(CountDownLatch arrived) {
		Policy policy = (exchange, chain) -> Mono.create((sink) -> {
			chain.next(exchange).subscribe(sink::success);
			arrived.countDown();
		});
		return policy.priority(0);
	}

}
