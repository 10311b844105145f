package dev.stoma.internal.policy.requestlimit;

import java.time.Duration;

import dev.stoma.policy.traffic.RequestLimit;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import io.netty.buffer.Unpooled;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;

class RequestLimitTests extends TrafficFixture {

	private static final String TEXT = "Content-Type: text/plain";

	@Test
	void aDeclaredExcessIsRefusedUnread() {
		start(java(RequestLimit.of(DataSize.ofBytes(4)).message("Too much")));
		passed(post("1234"));
		try (RawConnection client = this.gateway.connect()) {
			RawMessage response = client.head("POST", "/x", "Content-Length: 5", "Expect: 100-continue")
				.response("POST");
			refused(response, 413, "request_too_large");
			assertThat(response.text()).contains("Too much");
			assertThat(response.header("connection")).isEqualTo("close");
			assertThat(client.awaitClose()).isTrue();
		}
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@Test
	void aClientThatSendsBeforeItReadsStillGetsTheRefusal() {
		start(java(RequestLimit.of(DataSize.ofBytes(4))));
		String large = "x".repeat(16 << 20);
		refused(post(large), 413, "request_too_large");
		refused(postChunks(TEXT, large), 413, "request_too_large");
	}

	@Test
	void chunksAreCountedAndTheExcessIsNobodysFailure() {
		start(yaml("{type: request-limit, max-size: 4B}", "{type: circuit-breaker, failure-threshold: 1}"));
		RawMessage response = postChunks(TEXT, "123", "45");
		refused(response, 413, "request_too_large");
		assertThat(response.header("connection")).isEqualTo("close");
		assertThat(this.upstream.seen()).noneMatch((request) -> request.complete);
		passed(postChunks(TEXT, "12", "34"));
	}

	@Test
	void aPolicyThatBuffersMeetsTheSameLimit() {
		start(yaml("{type: request-limit, max-size: 4B}", "json-threat-protection"));
		refused(postChunks(JSON, "[1,", "2]"), 413, "request_too_large");
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void http2GetsNoConnectionHeader() {
		start(java(RequestLimit.of(DataSize.ofBytes(4))));
		String outcome = reactor.netty.http.client.HttpClient.newConnection()
			.protocol(reactor.netty.http.HttpProtocol.H2C)
			.post()
			.uri(this.gateway.url())
			.send(Flux.just("123", "45").map((text) -> Unpooled.wrappedBuffer(Bytes.of(text))))
			.response()
			.map((response) -> response.status().code() + " " + response.responseHeaders().get("connection"))
			.block(Duration.ofSeconds(10));
		assertThat(outcome).isEqualTo("413 null");
	}

	@Test
	void theSizeIsRequired() {
		faults("request-limit", "max-size");
	}

	@Test
	void headersAreMeasuredAsTheClientSentThem() {
		start(yaml("{type: request-limit, max-header-size: 20B, max-total-header-size: 50B}"));
		passed(get("/", "x-a: 1234567890", "X-A: 1234567"));
		refused(get("/", "x-a: 1234567890", "X-A: 12345678"), 431, "headers_too_large");
		// Host and its value count 16.
		passed(get("/", "a: 1234567890123456", "b: 1234567890123456"));
		refused(get("/", "a: 1234567890123456", "b: 12345678901234567"), 431, "headers_too_large");
		assertThat(this.upstream.seen()).hasSize(2);
	}

	@Test
	void aLimitOnHeadersAloneLeavesTheBody() {
		start(java(RequestLimit.create().maxHeaderSize(DataSize.ofKilobytes(1))));
		passed(postChunks(TEXT, "123", "45"));
		assertThat(this.upstream.last().text()).isEqualTo("12345");
	}

}
