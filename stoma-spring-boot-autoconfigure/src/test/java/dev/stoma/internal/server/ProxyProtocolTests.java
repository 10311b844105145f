package dev.stoma.internal.server;

import java.util.List;
import java.util.Map;

import dev.stoma.testing.DocsExample;
import dev.stoma.testing.RawConnection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class ProxyProtocolTests extends ServerFixture {

	private static final String ON = "server.http2.enabled: true\nstoma.server.proxy-protocol-from: [127.0.0.0/8]\n";

	private static final String V1 = "PROXY TCP4 203.0.113.7 192.0.2.1 50000 80\r\n";

	private static final String V2 = "\r\n\r\n\0\r\nQUIT\n";

	private String forwardedFor(RawConnection client, String... headers) {
		assertThat(client.request("GET", "/a", null, headers).status()).isEqualTo(200);
		return this.upstream.last().header("x-forwarded-for");
	}

	@Test
	void bothVersionsNameTheClient() throws Exception {
		start(ON);
		Map<String, String> clients = Map.of(V1, "203.0.113.7", "PROXY TCP6 2001:db8::7 2001:db8::1 50000 80\r\n",
				"2001:db8::7", "PROXY UNKNOWN\r\n", "127.0.0.1", V2 + "\u0020\0\0\0", "127.0.0.1",
				// With a TLV after the addresses
				V2 + "\u0021\u0011\0\u0010" + "\u00cb\0\u0071\u0008" + "\u00c0\0\u0002\u0001" + "\u00c3\u0050\0\u0050"
						+ "\u00ea\0\u0001x",
				"203.0.113.8");
		clients.forEach((header, address) -> {
			try (RawConnection client = connect()) {
				header.chars().forEach((each) -> client.send(new byte[] { (byte) each }));
				assertThat(List.of(forwardedFor(client), forwardedFor(client))).containsOnly(address);
			}
		});
	}

	@Test
	void applicationSeesTheClientOnEveryStream() throws Exception {
		start(ON);
		try (RawConnection http1 = connect(); RawHttp2 http2 = new RawHttp2(connect().send(V1))) {
			assertThat(http1.send(V1 + "GET /own HTTP/1.1\r\nHost: h\r\n\r\n").response("GET").text())
				.startsWith("203.0.113.7 ");
			http2.get(1, "/own").get(3, "/own");
			assertThat(List.of(http2.next(RawHttp2.DATA), http2.next(RawHttp2.DATA)))
				.allMatch((body) -> body.startsWith("203.0.113.7 "));
			http2.get(5, "/a");
			awaitUpstreamRequests(1);
			assertThat(this.upstream.last().header("x-forwarded-for")).isEqualTo("203.0.113.7");
		}
	}

	@Test
	void headerComesBeforeTls() throws Exception {
		start(ON + tls());
		try (RawConnection client = connectWithTls(V1)) {
			assertThat(forwardedFor(client)).isEqualTo("203.0.113.7");
		}
	}

	@Test
	void trustInForwardingHeadersGoesByTheNamedClient() throws Exception {
		start(ON + "stoma.trusted-proxies: [127.0.0.1, 198.51.100.1]");
		try (RawConnection client = connect().send(V1);
				RawConnection cdn = connect().send(V1.replace("203.0.113.7", "198.51.100.1"))) {
			assertThat(forwardedFor(client, "X-Forwarded-For: 10.0.0.1")).isEqualTo("203.0.113.7");
			assertThat(forwardedFor(cdn, "X-Forwarded-For: 10.0.0.1")).isEqualTo("10.0.0.1, 198.51.100.1");
		}
	}

	@Test
	void balancerMustSendOneGoodHeader(CapturedOutput output) throws Exception {
		start(ON);
		for (String header : List.of("", "GET /?key=hunter2 HTTP/1.1\r\n", "PROXY TCP4 nonsense 192.0.2.1 1 80\r\n",
				"x".repeat(200), V1 + V1)) {
			try (RawConnection client = connect()) {
				assertThat(client.send(header + "GET /a HTTP/1.1\r\nHost: h\r\n\r\n").awaitClose()).isTrue();
			}
		}
		assertThat(this.upstream.seen()).isEmpty();
		assertThat(output).containsOnlyOnce("reading a PROXY header from").doesNotContain("hunter2");
	}

	@Test
	void otherPeersAndTheManagementPortAreServedWithoutAndNotBelieved() throws Exception {
		start(DocsExample.of(getClass()), "--management.server.port=0", "--management.server.address=127.0.0.1");
		try (RawConnection direct = connect(); RawConnection forger = connect().send(V1)) {
			assertThat(forwardedFor(direct)).isEqualTo("127.0.0.1");
			assertThat(forger.request("GET", "/a", null).status()).isEqualTo(400);
		}
		this.app.close();
		start(ON, "--management.server.port=0", "--management.server.address=127.0.0.1");
		try (RawConnection probe = RawConnection
			.to(this.app.getEnvironment().getRequiredProperty("local.management.port", Integer.class))) {
			assertThat(probe.request("GET", "/actuator/health", null).status()).isEqualTo(200);
		}
	}

}
