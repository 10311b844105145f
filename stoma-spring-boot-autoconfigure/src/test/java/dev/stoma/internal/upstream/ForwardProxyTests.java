package dev.stoma.internal.upstream;

import java.util.List;
import java.util.Map;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.TlsServer;
import dev.stoma.testing.TunnelProxy;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.awaitility.Awaitility.await;

class ForwardProxyTests extends UpstreamFixture {

	private static final String CREDENTIALS = "Basic YW5uOmh1bnRlcjI=";

	@AutoClose
	final TunnelProxy tunnel = new TunnelProxy();

	@AutoClose
	final RawServer forwarder = new RawServer().answers(200, "proxied");

	private String withCredentials(String url) {
		return "proxy: {url: '" + url + "', username: ann, password: hunter2}";
	}

	@Test
	void plainHttpGoesInAbsoluteFormWithTheGatewaysCredentials() {
		routeTo("url: 'http://shop.invalid:8080/v1', " + withCredentials(this.forwarder.url()));
		assertThat(this.gateway.request("POST", "/a%2Fb?q=1", "body", "Proxy-Authorization: Basic eDp5").text())
			.isEqualTo("proxied");
		RawMessage sent = this.forwarder.last();
		assertThat(sent.start).isEqualTo("POST http://shop.invalid:8080/v1/a%2Fb?q=1 HTTP/1.1");
		assertThat(sent.all("proxy-authorization")).containsExactly(CREDENTIALS);
		assertThat(sent.text()).isEqualTo("body");
	}

	@ParameterizedTest
	@ValueSource(strings = { "http1", "h2" })
	void tlsGoesThroughConnect(String protocol) {
		try (TlsServer tls = new TlsServer()) {
			this.beans.put("bundles", tls.bundles);
			routeTo("url: '%s', ssl-bundle: ca, protocol: %s, %s", tls.url("orders"), protocol,
					withCredentials(this.tunnel.url()));
			assertThat(post("b".repeat(300_000)).text()).isEqualTo("ok");
			assertThat(this.tunnel.requests).singleElement()
				.asString()
				.startsWith("CONNECT orders:" + tls.port() + " HTTP/1.1")
				.contains(CREDENTIALS);
		}
	}

	@Test
	void h2cGoesThroughConnect() {
		DisposableServer server = HttpServer.create()
			.host("127.0.0.1")
			.protocol(HttpProtocol.H2C)
			.handle((request, response) -> response.sendString(Mono.just(request.protocol())))
			.bindNow();
		try {
			routeTo("url: 'http://shop.invalid:%d', protocol: h2c, proxy: '%s'", server.port(), this.tunnel.url());
			assertThat(get().text()).isEqualTo("HTTP/2.0");
		}
		finally {
			server.disposeNow();
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			host: shop.test | Accept: */*
			preserve-host: true | Accept: */*
			protocol: http1 | Authorization: NTLM TlRMTVNTUAAB
			""")
	void whatAProxyWouldSpoilIsTunnelled(String options, String header) {
		routeTo("url: '$UP', %s, %s", options, withCredentials(this.tunnel.url()));
		assertThat(get(header).status()).isEqualTo(200);
		assertThat(this.tunnel.requests).singleElement().asString().startsWith("CONNECT");
		assertThat(this.upstream.last().target()).isEqualTo("/x");
		assertThat(this.upstream.last().names()).doesNotContain("proxy-authorization");
	}

	@Test
	void aWebSocketDoesNotTakeAnIdleForwardingConnection() {
		this.forwarder.script((connection, request) -> {
			if (request.method().equals("CONNECT")) {
				connection.send("HTTP/1.1 200 OK\r\n\r\n");
			}
			else if (request.header("upgrade") != null) {
				connection.reply(101, null, "Connection: Upgrade", "Upgrade: websocket").send(connection.read(4));
			}
			else {
				connection.reply(200, "ok");
			}
		});
		routeTo("url: 'http://shop.invalid', max-connections: 1, " + withCredentials(this.forwarder.url()));
		try (RawConnection client = this.gateway.connect()) {
			client.request("GET", "/first", null);
			assertThat(client.request("GET", "/chat", null, "Connection: Upgrade", "Upgrade: websocket").status())
				.isEqualTo(101);
			assertThat(client.send("ping").read(4)).isEqualTo("ping");
		}
		assertThat(this.forwarder.seen()).map(RawMessage::target)
			.containsExactly("http://shop.invalid/first", "shop.invalid:80", "/chat");
		assertThat(this.forwarder.last().names()).doesNotContain("proxy-authorization");
	}

	@ParameterizedTest
	@CsvSource({ "localhost, LOCALHOST, ok", "127.0.0.1, 127.0.0.0/8, ok", "127.0.0.1, 127.0.0.1, ok",
			"localhost, 127.0.0.0/8, proxied", "localhost, *.localhost, proxied", "localhost, host, proxied" })
	void exceptions(String host, String except, String answer) {
		start(TestGateway.builder()
			.routes(Route.path("/**")
				.to(Upstream.url("http://" + host + ":" + this.upstream.port())
					.proxy(this.forwarder.url(), except)
					.proxyCredentials("ann", "hunter2"))));
		assertThat(get().text()).isEqualTo(answer);
		assertThat(this.upstream.seen()).noneMatch((request) -> request.names().contains("proxy-authorization"));
	}

	@Test
	void anUpstreamCanLeaveTheDefault() {
		configure("""
				upstream-defaults.proxy: %s
				routes.a: {path: /a, upstream: '$UP'}
				routes.b: {path: /b, upstream: {url: '$UP', proxy: none}}
				""", this.forwarder.url());
		assertThat(List.of(this.gateway.get("/a").text(), this.gateway.get("/b").text())).containsExactly("proxied",
				"ok");
	}

	@Test
	void systemFollowsTheJvmsProperties() {
		Map<String, String> properties = Map.of("http.proxyHost", "127.0.0.1", "http.proxyPort",
				"" + this.forwarder.port(), "http.proxyUser", "ann", "http.proxyPassword", "hunter2");
		properties.forEach(System::setProperty);
		try {
			configure("""
					upstream-defaults.proxy: system
					routes.a: {path: /a, upstream: 'http://shop.invalid'}
					routes.b: {path: /b, upstream: '$UP'}
					""");
		}
		finally {
			properties.keySet().forEach(System::clearProperty);
		}
		assertThat(List.of(this.gateway.get("/a").text(), this.gateway.get("/b").text())).containsExactly("proxied",
				"ok");
		assertThat(this.forwarder.last().header("proxy-authorization")).isEqualTo(CREDENTIALS);
	}

	@Test
	void aProxysRefusalIs502AndTheLogSaysWhy() {
		this.forwarder.answers(407, "", "Proxy-Authenticate: Basic");
		for (String scheme : List.of("http", "https")) {
			this.log.clear();
			routeTo("url: '%s://shop.invalid', %s", scheme, withCredentials(this.forwarder.url()));
			assertRefused(get(), 502, "upstream_error");
			assertLogged("shop.invalid", "proxy", "407");
			assertThat(this.log.toString()).doesNotContain("hunter2", CREDENTIALS);
		}
	}

	@Test
	void aDeadOrSilentProxyIsNamed() {
		routeTo("url: '$UP', proxy: '%s'", RawServer.deadUrl());
		assertRefused(get(), 502, "upstream_error");
		assertLogged("connecting to proxy 127.0.0.1:", "Connection refused");
		this.forwarder.script((connection, request) -> connection.awaitClose());
		routeTo("url: 'https://shop.invalid', connect-timeout: 300ms, proxy: '%s'", this.forwarder.url());
		assertRefused(get(), 502, "upstream_error");
		assertLogged("proxy 127.0.0.1:" + this.forwarder.port(), "within 300 ms");
		await().until(() -> this.forwarder.openConnections() == 0);
		assertThat(this.upstream.seen()).isEmpty();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
			'http://ann:hunter2@proxy.invalid' | as 'username' and 'password'
			'socks5://proxy.invalid:1080' | SOCKS
			{username: ann, password: hunter2} | http://host:port
			{url: system, password: hunter2} | go together
			{url: system, except: ['10.*']} | CIDR range
			{url: none, except: [a]} | no effect
			""")
	void faults(String proxy, String text) {
		assertThatRuntimeException().isThrownBy(() -> routeTo("url: '$UP', proxy: " + proxy))
			.withMessageContainingAll("upstream.proxy", text)
			.withMessageNotContaining("hunter2");
	}

}
