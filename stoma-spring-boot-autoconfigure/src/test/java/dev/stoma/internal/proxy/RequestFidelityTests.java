package dev.stoma.internal.proxy;

import java.util.Map;

import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class RequestFidelityTests {

	private final RawServer upstream = new RawServer();

	private final LiveGateway gateway = LiveGateway.of(Route.path("/w/**").to(this.upstream.url()),
			Route.path("/**").hosts("all.test").to(this.upstream.url()),
			Route.path("/shop/**").to(Upstream.url(this.upstream.url()).stripPrefix("/shop")),
			Route.path("/based/**").to(Upstream.url(this.upstream.url() + "/v2/").stripPrefix("/based")),
			Route.path("/old/**")
				.to(Upstream.url(this.upstream.url())
					.rewritePath("^/old/(.*)", "$1")
					.header("X-Who", "#{query('who')}")
					.preserveHost(true)));

	@AfterEach
	void stop() {
		this.gateway.close();
		this.upstream.close();
	}

	@ParameterizedTest
	@CsvSource(delimiter = ' ',
			value = { "/w/a%2fb/%7E;p=1//c/?b=&a&t=a%2Bb+c&ids[]=1 /w/a%2fb/%7E;p=1//c/?b=&a&t=a%2Bb+c&ids[]=1",
					"/w/x? /w/x?", "/w/a|b?j={k}^&p=100% /w/a%7Cb?j=%7Bk%7D%5E&p=100%25", "/w/\u00c3\u00a9 /w/%C3%A9",
					"/shop/team%2Frepo/ /team%2Frepo/", "/shop /", "//%73hop;a=b/x /x", "/shop?a /?a", "/based /v2",
					"/based/ /v2/", "/based/x?a=1 /v2/x?a=1", "http://gateway.test/w/x?a /w/x?a",
					"/old/@evil.test/x /@evil.test/x" })
	void targetKeepsItsBytes(String sent, String expected) {
		assertThat(this.gateway.get(sent).status()).isEqualTo(200);
		assertThat(this.upstream.last().target()).isEqualTo(expected);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/w/../x", "/w/.", "/w/%2e%2E/x", "/w/..;/x", "/w/a%2F..%2Fb", "/w/..%5cx", "/w/..\\x",
			"/w/%252e%252e/x", "/w/a;x%2F../b", "/w/..%3B/x" })
	void dotSegmentsAreRefused(String target) {
		RawMessage response = this.gateway.get(target);
		assertThat(response.status()).isEqualTo(400);
		assertThat(response.text()).contains("invalid_path");
		assertThat(this.upstream.seen()).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "GET", "HEAD", "DELETE", "OPTIONS", "POST", "PROPFIND" })
	void nothingIsInvented(String method) {
		this.upstream.answers(204, null);
		this.gateway.request(method, "/w/x", null);
		assertThat(this.upstream.last().method()).isEqualTo(method);
		assertThat(this.upstream.last().names()).containsExactlyInAnyOrder("host", "x-request-id", "x-forwarded-for",
				"x-forwarded-proto", "x-forwarded-host", "x-forwarded-port");
	}

	@Test
	void oddHeadersPassAndHopByHopOnesStop() {
		this.gateway.request("POST", "/w/x", "", "X-A: 1", "x-a: 2", "X-Empty:", "X-Name: Zo\u00c3\u00ab",
				"Content-Type: ;;/nope", "Cookie: a=\"b; c", "Connection: x-hop, x-request-id, x-forwarded-for",
				"X-Hop: 1", "TE: gzip", "Keep-Alive: 5", "Proxy-Authorization: x", "Upgrade: other");
		RawMessage seen = this.upstream.last();
		assertThat(seen.headers).containsSubsequence(Map.entry("X-A", "1"), Map.entry("x-a", "2"),
				Map.entry("X-Empty", ""), Map.entry("X-Name", "Zo\u00c3\u00ab"), Map.entry("Content-Type", ";;/nope"),
				Map.entry("Cookie", "a=\"b; c"));
		assertThat(seen.header("content-length")).isEqualTo("0");
		assertThat(seen.names()).contains("x-request-id", "x-forwarded-for")
			.doesNotContain("connection", "x-hop", "te", "keep-alive", "proxy-authorization", "upgrade");
	}

	@Test
	void hostComesFirstAndOnce() {
		this.gateway.get("/w/x", "X-A: 1", "Host: gateway.test");
		assertThat(this.upstream.last().names()).startsWith("host").containsOnlyOnce("host");
		assertThat(this.upstream.last().header("host")).isEqualTo("127.0.0.1:" + this.upstream.port());
	}

	@Test
	void anUpgradeGainsNoLength() {
		this.gateway.get("/w/x", "Connection: Upgrade", "Upgrade: websocket");
		assertThat(this.upstream.last().names()).contains("upgrade").doesNotContain("content-length");
	}

	@Test
	void aTargetThatIsNoPathHasNoRoute() {
		assertThat(this.gateway.request("OPTIONS", "*", null, "Host: all.test").status()).isIn(400, 404);
		assertThat(this.gateway.request("CONNECT", "all.test:443", null, "Host: all.test").status()).isIn(400, 404);
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void framingThatCannotBeForwardedIsRefused() {
		try (RawConnection coded = this.gateway.connect(); RawConnection broken = this.gateway.connect()) {
			assertThat(coded.head("POST", "/w/x", "Transfer-Encoding: gzip, chunked")
				.chunk("a")
				.chunk("")
				.response("POST")
				.status()).isEqualTo(501);
			assertThat(broken.head("POST", "/w/x", "Transfer-Encoding: chunked")
				.chunk("a")
				.send("ZZ\r\n")
				.response("POST")
				.status()).isEqualTo(400);
		}
		assertThat(this.upstream.seen()).noneMatch((request) -> request.complete);
	}

	@Test
	void connectionCannotRemoveTheFraming() {
		this.gateway.request("POST", "/w/x", "GET /x HTTP/1.1\r\n\r\n", "Connection: content-length");
		assertThat(this.upstream.seen()).singleElement()
			.extracting(RawMessage::text)
			.isEqualTo("GET /x HTTP/1.1\r\n\r\n");
	}

	@Test
	void upstreamHeadersAreTemplatesAndHostCanBeKept() {
		this.gateway.get("/old/x?who=a%0D%0Ab%C3%A9", "X_Who: forged");
		assertThat(this.upstream.last().header("x-who")).isEqualTo("ab%C3%A9");
		assertThat(this.upstream.last().header("host")).isEqualTo("gateway.test");
		this.gateway.get("/old/x", "X-Who: forged", "X_Who: forged");
		assertThat(this.upstream.last().names()).doesNotContain("x-who", "x_who");
	}

	@Test
	void aHostThatIsNoHostIsRefused() {
		assertThat(this.gateway.get("/w/x", "Host: a.test/evil").status()).isEqualTo(400);
		assertThat(this.gateway.get("/w/x", "Host: a.test", "Host: b.test").status()).isEqualTo(400);
		assertThat(this.gateway.get("/w/x", "Host: [::1]:8080").status()).isEqualTo(200);
	}

	@Test
	void bodiesPassOnAnyMethodAndInEitherFraming() {
		String form = "a=%zz&b=" + "x".repeat(300_000);
		try (RawConnection client = this.gateway.connect()) {
			client.request("GET", "/w/x", form, "Content-Type: application/x-www-form-urlencoded");
			assertThat(this.upstream.last().text()).isEqualTo(form);
			client.head("DELETE", "/w/x", "Transfer-Encoding: chunked")
				.chunk("ab")
				.chunk(form)
				.chunk("")
				.response("DELETE");
			assertThat(this.upstream.last().text()).isEqualTo("ab" + form);
		}
		assertThat(this.upstream.acceptedConnections()).isEqualTo(1);
	}

	@Test
	void theUpstreamDecidesOnExpect() {
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client.head("PUT", "/w/x", "Expect: 100-continue", "Content-Length: 4").readHead().status())
				.isEqualTo(100);
			assertThat(client.send("data").response("PUT").text()).isEqualTo("ok");
			assertThat(this.upstream.last().text()).isEqualTo("data");
			this.upstream.scriptOnHead((connection, request) -> connection.reply(401, "no"));
			assertThat(client.head("PUT", "/w/x", "Expect: 100-continue", "Content-Length: 4").readHead().status())
				.isEqualTo(401);
		}
	}

	@Test
	void anUpstreamThatIgnoresExpectStillGetsTheBody() {
		this.upstream.scriptOnHead((connection, request) -> connection.reply(200, connection.read(4)));
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client.head("PUT", "/w/x", "Expect: 100-continue", "Content-Length: 4").readHead().status())
				.isEqualTo(100);
			assertThat(client.send("data").response("PUT").text()).isEqualTo("data");
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void anAnswerBeforeTheUploadEndsIsRelayed(boolean upstreamCloses) {
		this.upstream.scriptOnHead((connection, request) -> {
			connection.read(100_000);
			connection.reply(413, "too big");
			if (upstreamCloses) {
				connection.close();
			}
			connection.read(29_900_000);
		});
		try (RawConnection client = this.gateway.connect()) {
			// This client reads nothing until it has sent everything.
			assertThat(client.request("POST", "/w/x", "x".repeat(30_000_000)).text()).isEqualTo("too big");
			this.upstream.answers(200, "next");
			assertThat(client.request("GET", "/w/x", null).text()).isEqualTo("next");
		}
	}

	@Test
	void pipelinedRequestsAreAnsweredInOrder() {
		this.upstream.script((connection, request) -> connection.reply(200, request.target() + request.text()));
		try (RawConnection client = this.gateway.connect()) {
			client.send(
					"POST /w/1 HTTP/1.1\r\nHost: h\r\nContent-Length: 1\r\n\r\nxGET /w/2| HTTP/1.1\r\nHost: h\r\n\r\n");
			assertThat(client.response("POST").text()).isEqualTo("/w/1x");
			assertThat(client.response("GET").text()).isEqualTo("/w/2%7C");
		}
	}

}
