package dev.stoma.internal.upstream;

import dev.stoma.testing.RawConnection;
import dev.stoma.testing.TlsServer;
import dev.stoma.testing.TunnelProxy;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.awaitility.Awaitility.await;

class ServerNameTests extends UpstreamFixture {

	@AutoClose
	final TlsServer tls = new TlsServer();

	@AutoClose
	final TunnelProxy proxy = new TunnelProxy();

	@BeforeEach
	void trust() {
		this.beans.put("bundles", this.tls.bundles);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			localhost | protocol: http1 | localhost localhost:PORT
			localhost | protocol: h2 | localhost localhost:PORT
			localhost | host: other.test | localhost other.test
			127.0.0.1 | tls-name: Orders. | orders 127.0.0.1:PORT
			127.0.0.1 | host: 'api.example.test:8443' | api.example.test api.example.test:8443
			127.0.0.1 | host: api.example.test, protocol: h2 | api.example.test api.example.test
			127.0.0.1 | host: other.test, tls-name: orders | orders other.test
			127.0.0.1 | preserve-host: true, tls-name: orders | orders gateway.test
			""")
	void sniAndHost(String address, String options, String expected) {
		routeTo("url: '%s', ssl-bundle: ca, %s", this.tls.url(address), options);
		assertThat(get().status()).isEqualTo(200);
		assertThat(this.tls.seen).containsExactly(expected.replace("PORT", "" + this.tls.port()) + " /x");
	}

	@ParameterizedTest
	@ValueSource(strings = { "my_service", "my_shop.apps.example.test" })
	void anUnderscoreIsOfferedAsSniAndLeftOutForAServerThatRefusesIt(String name) {
		routeTo("url: '%s', ssl-bundle: ca, proxy: '%s'", this.tls.url(name), this.proxy.url());
		assertThat(get().status()).isEqualTo(200);
		assertThat(this.proxy.openings.get(0)).contains(name);
		assertThat(this.tls.seen).singleElement().asString().endsWith(" " + name + ":" + this.tls.port() + " /x");
	}

	@ParameterizedTest
	@ValueSource(strings = { "users", "your_service", "a.my_shop.apps.example.test", "my_service.example.test" })
	void aNameThatTheCertificateLacksIsRefused(String name) {
		routeTo("url: '%s', ssl-bundle: ca, tls-name: %s", this.tls.url("localhost"), name);
		assertRefused(get(), 502, "upstream_error");
		assertLogged("the TLS handshake", "DNS name matching " + name);
		assertThat(this.tls.seen).isEmpty();
	}

	@Test
	void anUnderscoreDoesNotExcuseAnUnknownCa() {
		routeTo("url: '%s', tls-name: my_service", this.tls.url("localhost"));
		assertRefused(get(), 502, "upstream_error");
		assertLogged("the TLS handshake", "certification path");
	}

	@Test
	void healthChecksUseBothNames() {
		routeTo("urls: ['%s', '%s'], ssl-bundle: ca, host: api.example.test, tls-name: orders, health-check: {path: /up}",
				this.tls.url("127.0.0.1"), this.tls.url("localhost"));
		await().untilAsserted(() -> assertThat(this.tls.seen).hasSize(2).containsOnly("orders api.example.test /up"));
	}

	@Test
	void aRedirectToTheHostBecomesPublic() {
		routeTo("url: '%s', ssl-bundle: ca, host: api.example.test", this.tls.url("127.0.0.1"));
		assertThat(this.gateway.get("/moved").header("location")).isEqualTo("http://gateway.test/new");
	}

	@Test
	void anUpstreamsHostBeatsADefaultPreserveHost() {
		configure(
				"upstream-defaults.preserve-host: true\nroutes.all: {path: /**, upstream: {url: '$UP', host: shop.test}}");
		get();
		assertThat(this.upstream.last().header("host")).isEqualTo("shop.test");
	}

	@ParameterizedTest
	@ValueSource(strings = { "http1", "h2" })
	void aConnectionInSteadyUseIsReplaced(String protocol) {
		routeTo("url: '%s', ssl-bundle: ca, protocol: %s, max-life-time: 50ms, proxy: '%s'", this.tls.url("orders"),
				protocol, this.proxy.url());
		try (RawConnection client = this.gateway.connect()) {
			await().until(() -> {
				assertThat(client.request("GET", "/x", null).status()).isEqualTo(200);
				return this.proxy.requests.size() > 2;
			});
		}
	}

	@Test
	void aConnectionIsClosedAtItsAgeButNeverDuringACall() {
		routeTo("url: '$UP', max-life-time: 1ms, max-idle-time: 1h");
		assertThat(post("b".repeat(500_000)).status()).isEqualTo(200);
		await().until(() -> this.upstream.openConnections() == 0);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			host: 'https://shop.test' | upstream.host | no scheme
			host: a.test, preserve-host: true | upstream.host | Remove one of the two
			tls-name: 'shop.test:443' | upstream.tls-name | no scheme or port
			tls-name: shop.test | upstream.tls-name | without TLS
			max-life-time: 0s | upstream.max-life-time | Must be
			""")
	void faults(String options, String option, String text) {
		assertThatRuntimeException().isThrownBy(() -> routeTo("url: '$UP', " + options))
			.withMessageContainingAll(option, text);
	}

}
