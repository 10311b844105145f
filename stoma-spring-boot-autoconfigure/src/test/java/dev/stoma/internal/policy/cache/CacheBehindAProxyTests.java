package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class CacheBehindAProxyTests {

	@AutoClose
	private final LiveGateway gateway = LiveGateway.of(TestGateway.builder().yaml("""
			stoma:
			  trusted-proxies: [127.0.0.1]
			  debug-headers: {enabled: true, condition: "ipIn('127.0.0.0/8')"}
			  policies: [{type: cache, ttl: 60s}]
			"""));

	private String outcome(String forwarded) {
		return this.gateway.get("/a", "Forwarded: " + forwarded).header("x-cache");
	}

	@Test
	void theForwardedOriginPartsEntriesAndTheCallersAddressDoesNot() {
		assertThat(List.of(outcome("for=10.0.0.1;host=a.example"), outcome("for=10.0.0.2;host=a.example"),
				outcome("for=10.0.0.1;host=b.example"), outcome("for=10.0.0.1;host=a.example;proto=https")))
			.containsExactly("MISS", "HIT", "MISS", "MISS");
	}

	@Test
	void debugHeadersTellOfTheEntryAndAreNotStoredWithIt() {
		assertThat(this.gateway.get("/a?b", "X-Stoma-Debug: *").header("x-stoma-cache-status")).isEqualTo("MISS");
		this.gateway.kit().clock().advance(Duration.ofSeconds(20));
		RawMessage hit = this.gateway.get("/a?b", "X-Stoma-Debug: *");
		assertThat(Stream.of("key", "status", "ttl", "expires-in").map((name) -> hit.header("x-stoma-cache-" + name)))
			.containsExactly("/a?b", "HIT", "60", "40");
		assertThat(this.gateway.get("/a?b").names()).noneMatch((name) -> name.startsWith("x-stoma"));
	}

}
