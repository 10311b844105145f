package dev.stoma.internal.upstream;

import java.util.List;
import java.util.stream.Stream;

import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class UpstreamOverrideTests extends TrafficFixture {

	private String file(String override) {
		return """
				stoma:
				  edition: 2
				  upstream-override: '%s'
				  routes:
				    one: {path: /one/**, upstream: {url: 'REAL/v1', strip-prefix: /one, host: real.test}, policies: [{type: cache, ttl: 1m}]}
				    pool: {path: /pool, upstream: {urls: [REAL, 'REAL/b'], sticky-cookie: at, eject-after: 2}}
				    told: {path: /told, upstream: {url: 'http://localhost:%d', headers: {x-user: '#{principal}'}}}
				    routed: {path: /routed, upstream: REAL, policies: [{type: dynamic-routing, rules: [{condition: 'true', target: 'REAL/rule'}]}]}
				"""
			.formatted(override, this.other.port())
			.replace("REAL", this.upstream.url());
	}

	@Test
	void everyUpstreamGoesToTheOneAddressWithItsOwnPath() {
		start(TestGateway.builder().yaml(file(this.other.url() + "/dev")));
		Stream.of("/one/a?b", "/pool", "/routed").forEach((path) -> passed(get(path, "x-user: forged")));
		assertThat(this.other.seen()).extracting(RawMessage::target)
			.containsExactly("/dev/v1/a?b", "/dev/pool", "/dev/rule/routed");
		assertThat(this.other.seen()).allMatch((request) -> request.header("x-user") == null
				&& request.header("host").endsWith(":" + this.other.port()));
		assertThat(this.upstream.acceptedConnections()).isZero();
	}

	@Test
	void aReloadEndsItAndWhatWasCachedWithIt() {
		this.other.answers(200, "stand-in");
		start(TestGateway.builder().yaml(file(this.other.url())));
		assertThat(get("/one/a").text() + get("/routed").text()).isEqualTo("stand-instand-in");
		this.gateway.kit().reload(file(""));
		assertThat(get("/one/a").text() + get("/routed").text()).isEqualTo("okok");
	}

	@Test
	void itMustBeAUrl() {
		for (String url : List.of("dev", "lb://dev")) {
			assertThatThrownBy(() -> TestGateway.builder().yaml(file(url)).build())
				.hasMessageContaining("'upstream-override'");
		}
	}

}
