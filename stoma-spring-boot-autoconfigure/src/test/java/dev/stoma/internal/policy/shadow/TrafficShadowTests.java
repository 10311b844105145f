package dev.stoma.internal.policy.shadow;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.policy.traffic.TrafficShadow;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

class TrafficShadowTests extends TrafficFixture {

	private final BlockingQueue<String> losses = new LinkedBlockingQueue<>();

	private TrafficShadow shadow() {
		return TrafficShadow.of(this.other.url()).onError((exchange, loss) -> this.losses.add(loss.code()));
	}

	private List<RawMessage> copies() {
		this.gateway.kit().awaitBackground();
		return this.other.seen();
	}

	@Test
	void aCopyHasTheBodyButNoCredentials() {
		start(yaml("{type: traffic-shadow, target: 'OTHER/copy'}").policies(new PolicySpec("keys", 10) {
			@Override
			public Policy assemble(PolicyContext context) {
				context.declareCredential("token");
				return Policy.onRequest((exchange) -> exchange.request()
					.preserveHost()
					.beforeSend((address, headers) -> headers.set("Authorization", "signed")));
			}
		}));
		this.other.answers(302, "", "Location: " + this.upstream.url());
		String body = Bytes.gzip("data");
		passed(this.gateway.request("PUT", "/a?Token=1&b=%20", body, "Cookie: a=1", "X_Api_Key: 1", "Token: 1",
				"Content-Encoding: gzip", "Connection: x-hop", "x-hop: 1"));
		RawMessage copy = copies().get(0);
		assertThat(copy.method() + " " + copy.target()).isEqualTo("PUT /copy/a?b=%20");
		assertThat(copy.text()).isEqualTo(body);
		assertThat(copy.names()).contains("x-shadow-request", "content-encoding")
			.doesNotContain("authorization", "cookie", "x_api_key", "token", "x-hop");
		assertThat(copy.header("host")).isEqualTo("127.0.0.1:" + this.other.port());
		assertThat(this.upstream.seen()).singleElement().satisfies((real) -> {
			assertThat(real.text()).isEqualTo(body);
			assertThat(real.names()).contains("cookie", "token").doesNotContain("x-shadow-request");
		});
	}

	@Test
	void optionsChooseWhatIsCopied() {
		start(java(shadow().methods("post").mirrorBody(false).forwardCredentials(true)));
		passed(get("/"));
		passed(post("data", "Authorization: a"));
		assertThat(copies()).singleElement().satisfies((copy) -> {
			assertThat(copy.text()).isEmpty();
			assertThat(copy.header("authorization")).isEqualTo("a");
		});
		start(java(shadow().percentage(0)));
		passed(get("/"));
		start(java(shadow()));
		get("/", "Connection: Upgrade", "Upgrade: websocket", "Sec-WebSocket-Version: 13",
				"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==");
		assertThat(copies()).hasSize(1);
	}

	@Test
	void retriesSendOneCopy() {
		start(yaml("{type: retry, max-retries: 2, base-delay: 1ms}").policies(shadow()));
		this.upstream.answers(503, "");
		this.gateway.request("PUT", "/", "data");
		assertThat(this.upstream.seen()).hasSize(3);
		assertThat(copies()).extracting(RawMessage::text).containsExactly("data");
	}

	@Test
	void neitherUpstreamWaitsForTheOther() throws InterruptedException {
		start(java(shadow()));
		BlockingQueue<String> arrived = new LinkedBlockingQueue<>();
		this.upstream.scriptOnHead((connection, request) -> {
			arrived.add(connection.readChunk());
			connection.awaitClose();
		});
		this.other.script((connection, request) -> {
			arrived.add(request.text());
			connection.reply(200, "");
		});
		try (RawConnection client = this.gateway.connect()) {
			client.head("POST", "/", CHUNKED).chunk("a");
			assertThat(arrived.take()).isEqualTo("a");
			client.chunk("b").chunk("");
			assertThat(arrived.take()).isEqualTo("ab");
		}
	}

	@Test
	void aDeadUpstreamCostsNoCopy() {
		start(java(shadow()));
		this.upstream.close();
		assertThat(post("data").status()).isEqualTo(502);
		assertThat(copies()).extracting(RawMessage::text).containsExactly("data");
	}

	@Test
	void lossesAreCountedAndGiveBackTheirPlace() throws InterruptedException {
		SimpleMeterRegistry meters = new SimpleMeterRegistry();
		start(java(shadow().maxConcurrent(1).maxBodySize(DataSize.ofBytes(4))).bean("meters", meters));
		passed(post("12345"));
		passed(postChunks(JSON, "123", "45"));
		assertThat(this.upstream.last().text()).isEqualTo("12345");
		assertThat(List.of(this.losses.take(), this.losses.take())).containsOnly("too_large");
		try (RawConnection client = this.gateway.connect()) {
			client.head("POST", "/", CHUNKED).chunk("a");
		}
		assertThat(this.losses.take()).isEqualTo("incomplete");
		CountDownLatch release = new CountDownLatch(1);
		this.other.script((connection, request) -> {
			release.await();
			connection.close();
		});
		passed(get("/"));
		passed(get("/"));
		release.countDown();
		assertThat(List.of(this.losses.take(), this.losses.take())).containsExactly("busy", "failed");
		assertThat(meters.get("gateway.shadow.dropped").tag("reason", "too_large").counter().count()).isEqualTo(2);
	}

	@Test
	void aSilentTargetTimesOut() throws InterruptedException {
		start(java(shadow().timeout(Duration.ofMillis(50))));
		this.other.script((connection, request) -> connection.awaitClose());
		passed(get("/"));
		assertThat(this.losses.take()).isEqualTo("failed");
	}

	@Test
	void mistakesFailStartUp() {
		faults("{type: traffic-shadow, percentage: 101, max-concurrent: 0}", "target", "0 to 100", "at least 1");
	}

}
