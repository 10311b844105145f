package dev.stoma.internal.exchange;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.Http2Peer;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/** {@code Via}, {@code Max-Forwards}, and routes that lead back to the gateway. */
class LoopTests extends OnTheWire {

	private void startWithSelf(String settings) {
		start(TestGateway.builder());
		this.gateway.kit().reload("""
				stoma:
				  %s
				  routes:
				    loop: {path: /loop, upstream: "%s"}
				    inner: {path: /inner/**, upstream: {url: "%2$s", strip-prefix: /inner}}
				    listed: {path: /listed, methods: [GET, OPTIONS, TRACE], upstream: "%s"}
				    x: {path: /x, upstream: "%3$s"}
				""".formatted(settings, this.gateway.url(), this.upstream.url()));
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "via: true", "trusted-proxies: [127.0.0.1]", "name: my shop, east" })
	void aRouteToItselfIs508AndOneToAnotherRouteIsServed(String settings) {
		startWithSelf(settings);
		assertRefused(this.gateway.get("/loop"), 508, "loop_detected");
		assertRefused(this.gateway.request("POST", "/loop", "body"), 508, "loop_detected");
		assertThat(this.gateway.get("/inner/inner/inner/x").text()).isEqualTo("ok");
	}

	@Test
	void anOrdinaryRequestGainsNoHeader() {
		startWithSelf("trusted-proxies: [127.0.0.1]");
		get("X-Forwarded-For: 203.0.113.9, 203.0.113.1", "X-Request-Id: 7");
		assertThat(this.upstream.last().names()).doesNotContain("via", "cdn-loop");
	}

	@Test
	void viaNamesTheClientsVersionAndTheGateway() {
		startWithSelf("via: true");
		get("Via: 1.0 fred, 1.1 edge (cache)");
		assertThat(this.upstream.last().all("via")).containsExactly("1.0 fred, 1.1 edge (cache), 1.1 stoma");
		try (Http2Peer peer = new Http2Peer()) {
			peer.request(this.gateway.port(), "GET", true).body();
		}
		assertThat(this.upstream.last().all("via")).containsExactly("2.0 stoma");
	}

	@ParameterizedTest
	@CsvSource({ "OPTIONS, 1, 0", "TRACE, 010, 9", "OPTIONS, 99999999999999999999, 2147483646", "OPTIONS, -1, -1",
			"GET, 0, 0" })
	void maxForwardsCountsThisHop(String method, String sent, String forwarded) {
		startWithSelf("");
		this.gateway.request(method, "/x", null, "Max-Forwards: " + sent);
		assertThat(this.upstream.last().all("max-forwards")).containsExactly(forwarded);
	}

	@Test
	void atZeroTheGatewayAnswers() {
		startWithSelf("");
		RawMessage options = this.gateway.request("OPTIONS", "/listed", null, "Max-Forwards: 0");
		assertThat(options.status()).isEqualTo(200);
		assertThat(options.header("allow")).contains("GET", "OPTIONS").doesNotContain("TRACE");
		RawMessage trace = this.gateway.request("TRACE", "/x", null, "Max-Forwards: 0", "Cookie: hunter2");
		assertRefused(trace, 405, "method_not_allowed");
		assertThat(trace.text()).doesNotContain("hunter2");
		assertThat(this.upstream.seen()).isEmpty();
	}

}
