package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.Locale;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** Switches to protocols other than WebSocket. */
class UpgradeTests extends OnTheWire {

	private static final String CONNECTION = "Connection: Upgrade";

	private void allow(Policy... policies) {
		start(TestGateway.builder()
			.policies(policies)
			.routes(Route.path("/x").to(Upstream.url(this.upstream.url()).upgrades("SPDY/3.1", "tcp")),
					Route.path("/plain").to(this.upstream.url())));
	}

	private void switchesTo(String protocol) {
		this.upstream.script((connection, request) -> {
			connection.reply(101, null, CONNECTION, "Upgrade: " + protocol).send("hello");
			connection.send(connection.read(4).toUpperCase(Locale.ROOT)).close();
		});
	}

	@ParameterizedTest
	@CsvSource({ "GET, spdy/3.1,", "POST, SPDY/3.1, ''", "POST, tcp, {}", "GET, tcp/2," })
	void bytesPassBothWaysAfterAListedUpgrade(String method, String protocol, String body) {
		switchesTo(protocol);
		allow();
		try (RawConnection client = this.gateway.connect()) {
			RawMessage response = client.request(method, "/x", body, CONNECTION, "Upgrade: other, " + protocol);
			assertThat(response.status() + " " + response.header("upgrade")).isEqualTo("101 " + protocol);
			assertThat(client.read(5)).isEqualTo("hello");
			assertThat(client.send("ping").read(4)).isEqualTo("PING");
			assertThat(client.awaitClose()).isTrue();
		}
		assertThat(this.upstream.last().all("upgrade")).containsExactly(protocol);
		assertThat(this.upstream.last().text()).isEqualTo((body != null) ? body : "");
	}

	@ParameterizedTest
	@CsvSource({ "/plain, tcp", "/x, SPDY/2", "/x, h2c", "/x, 'tcp/1 h2c'" })
	void anyOtherOfferIsAnOrdinaryRequest(String target, String protocol) {
		allow();
		assertThat(this.gateway.get(target, CONNECTION, "Upgrade: " + protocol).text()).isEqualTo("ok");
		assertThat(this.upstream.last().names()).doesNotContain("upgrade", "connection");
	}

	@ParameterizedTest
	@CsvSource({ "tcp, h2c", "websocket, h2c", "tcp, 'tcp, h2c'" })
	void aSwitchToWhatWasNotOfferedIs502(String offered, String chosen) {
		switchesTo(chosen);
		allow();
		assertThat(get(CONNECTION, "Upgrade: " + offered).status()).isEqualTo(502);
	}

	@Test
	void aSwitchThatWouldCutTheBodyShortIs502() {
		this.upstream.scriptOnHead(
				(connection, request) -> connection.reply(101, null, CONNECTION, "Upgrade: tcp").awaitClose());
		allow();
		try (RawConnection client = this.gateway.connect()) {
			client.head("POST", "/x", CONNECTION, "Upgrade: tcp", "Content-Length: 9").send("part");
			assertThat(client.response("POST").status()).isEqualTo(502);
		}
	}

	@Test
	void theCacheDoesNotAnswerForTheUpstream() {
		allow(CachePolicy.create().ttl(Duration.ofMinutes(1)));
		get();
		switchesTo("tcp");
		assertThat(get(CONNECTION, "Upgrade: tcp").status()).isEqualTo(101);
	}

	@ParameterizedTest
	@CsvSource({ "H2C, past every policy", "h2c-14, past every policy", "HTTP/2.0, past every policy",
			"TLS/1.2, past every policy", "a b, is not a protocol" })
	void httpItselfCannotBeListed(String protocol, String fault) {
		assertThatThrownBy(
				() -> LiveGateway.of(Route.path("/x").to(Upstream.url(this.upstream.url()).upgrades(protocol))))
			.hasMessageContainingAll("upgrades", fault);
	}

}
