package dev.stoma.internal.upstream;

import java.time.Duration;
import java.util.List;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

class UpstreamOptionsTests {

	@Test
	void aRoutesHeaderReplacesTheDefaultInAnyCase() {
		try (RawServer server = new RawServer();
				LiveGateway gateway = LiveGateway.of(TestGateway.builder().property("url", server.url()).yaml("""
						stoma:
						  upstream-defaults:
						    headers: {X-Tier: free, X-Region: eu}
						  routes:
						    paid:
						      path: /**
						      upstream: {url: "${url}", headers: {x-tier: paid}}
						"""))) {
			gateway.get("/x", "X-Tier: forged");
			assertThat(server.last().header("x-tier")).isEqualTo("paid");
			assertThat(server.last().header("x-region")).isEqualTo("eu");
		}
	}

	@Test
	void aHeaderNamedTwiceIsAFault() {
		assertThatRuntimeException()
			.isThrownBy(() -> TestGateway.builder()
				.routes(Route.path("/x")
					.to(Upstream.url("http://127.0.0.1:1").header("X-Tier", "a").header("x-tier", "b")))
				.build())
			.withMessageContaining("named twice");
	}

	@Test
	void theLongestTimesWork() {
		Duration longest = Duration.ofDays(3650);
		try (RawServer server = new RawServer();
				LiveGateway gateway = LiveGateway.of(Route.path("/x")
					.to(Upstream.url(server.url())
						.connectTimeout(longest)
						.responseTimeout(longest)
						.maxIdleTime(longest)))) {
			assertThat(List.of(gateway.get("/x").text(), gateway.get("/x").text())).containsOnly("ok");
		}
	}

}
