package dev.stoma.test;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

/**
 * An upstream that records what it gets. It answers {@code 200 ok} unless scripted.
 */
public final class TestUpstream implements Upstream {

	private static final DataSize MAX_BODY = DataSize.ofMegabytes(32);

	private final List<Received> received = new CopyOnWriteArrayList<>();

	private final Queue<Upstream> script = new ConcurrentLinkedQueue<>();

	private volatile Upstream standing = (exchange) -> Mono.just(GatewayResponse.text("ok"));

	/** Answers every request this way, once those queued by {@link #next} are used up. */
	public TestUpstream always(Upstream answer) {
		this.standing = answer;
		return this;
	}

	/** Queues one answer. */
	public TestUpstream next(Upstream answer) {
		this.script.add(answer);
		return this;
	}

	/** Queues one empty answer for each status. */
	public TestUpstream next(int... statuses) {
		Arrays.stream(statuses).forEach((status) -> next((exchange) -> Mono.just(GatewayResponse.of(status))));
		return this;
	}

	/** The requests that arrived whole, oldest first. */
	public List<Received> requests() {
		return List.copyOf(this.received);
	}

	/** The latest request; an assertion error if there was none. */
	public Received last() {
		if (this.received.isEmpty()) {
			throw new AssertionError("No request reached the upstream");
		}
		return this.received.get(this.received.size() - 1);
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		GatewayExchange copy = exchange.fork();
		// Streamed, so that a second unbuffered send fails as with a real upstream.
		return copy.request().body().stream().collect(ByteArrayOutputStream::new, (all, piece) -> {
			Assert.state(all.size() <= MAX_BODY.toBytes(), "The test upstream records bodies of up to 32 MB");
			all.writeBytes(piece);
		}).flatMap((body) -> {
			MessageParts.of(copy.request()).payload(Payload.of(body.toByteArray()));
			this.received.add(new Received(copy, body.toByteArray()));
			return Objects.requireNonNullElse(this.script.poll(), this.standing).send(copy);
		});
	}

	/** One request as the upstream got it. */
	public static final class Received {

		private final GatewayExchange exchange;

		private final byte[] body;

		private Received(GatewayExchange exchange, byte[] body) {
			this.exchange = exchange;
			this.body = body;
		}

		/** The exchange, for its identity and attributes. */
		public GatewayExchange exchange() {
			return this.exchange;
		}

		/** The method, path, query and headers. */
		public GatewayRequest request() {
			return this.exchange.request();
		}

		/** The first value of a header. */
		public @Nullable String header(String name) {
			return request().header(name);
		}

		/** The body's bytes. */
		public byte[] bytes() {
			return this.body.clone();
		}

		/** The body as UTF-8 text. */
		public String text() {
			return new String(this.body, StandardCharsets.UTF_8);
		}

	}

}
