package dev.stoma.internal.exchange;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.IpRanges;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.web.server.adapter.ForwardedHeaderTransformer;

import static org.assertj.core.api.Assertions.assertThat;

class ForwardingTests {

	private static final String[] CLAIMS = { "X-Forwarded-For: 203.0.113.9", "X-Forwarded-Proto: https",
			"X-Forwarded-Host: shop.test", "X-Forwarded-Port: 8443", "X-Forwarded-Prefix: /edge",
			"X-Real-IP: 203.0.113.8", "X_Forwarded_For: 203.0.113.7", "X-Request-Id: abc-1" };

	private final RawServer upstream = new RawServer();

	@AfterEach
	void stop() {
		this.upstream.close();
	}

	/** The strategies are those of Boot's {@code server.forward-headers-strategy}. */
	private LiveGateway gateway(String strategy, String... trusted) {
		Route route = Route.path("/api/**")
			.to(Upstream.url(this.upstream.url()).stripPrefix("/api").header("x-saw", "#{ip} #{host}"));
		return new LiveGateway(TestGateway.builder().trustedProxies(trusted).routes(route).build(),
				(server) -> server.forwarded(strategy.equals("native")), (webFlux) -> {
					if (strategy.equals("framework")) {
						webFlux.forwardedHeaderTransformer(new ForwardedHeaderTransformer());
					}
				});
	}

	private List<String> forwarded() {
		return Stream.of("for", "proto", "host", "port", "prefix")
			.map((name) -> String.join("|", this.upstream.last().all("x-forwarded-" + name)))
			.toList();
	}

	@ParameterizedTest
	@ValueSource(strings = { "none", "native", "framework" })
	void aStrangerIsNotBelieved(String strategy) {
		try (LiveGateway gateway = gateway(strategy, "10.0.0.0/8")) {
			RawMessage response = gateway.get("/api/x", CLAIMS);
			assertThat(forwarded()).containsExactly("127.0.0.1", "http", "gateway.test", "80", "/api");
			assertThat(this.upstream.last().target()).isEqualTo("/x");
			assertThat(this.upstream.last().header("x-saw")).isEqualTo("127.0.0.1 gateway.test");
			assertThat(this.upstream.last().names()).doesNotContain("x-real-ip", "x_forwarded_for");
			assertThat(response.header("x-request-id")).hasSize(36)
				.isEqualTo(this.upstream.last().header("x-request-id"));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "none", "native", "framework" })
	void aTrustedProxyIsBelieved(String strategy) {
		try (LiveGateway gateway = gateway(strategy, "127.0.0.1")) {
			assertThat(gateway.get("/api/x", CLAIMS).header("x-request-id")).isEqualTo("abc-1");
			assertThat(forwarded()).containsExactly("203.0.113.9, 127.0.0.1", "https", "shop.test:8443", "8443",
					"/edge/api");
			assertThat(this.upstream.last().header("x-saw")).isEqualTo("203.0.113.9 shop.test");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '\'',
			value = { "X-Forwarded-For: 198.51.100.1, 203.0.113.9, 10.0.0.2|203.0.113.9",
					"X-Forwarded-For: 10.0.0.3, 10.0.0.2|10.0.0.3", "X-Forwarded-For: 203.0.113.9:4711|203.0.113.9",
					"X-Forwarded-For: ::ffff:203.0.113.9|203.0.113.9", "X-Forwarded-For: 203.0.113.9, unknown|''",
					"X-Forwarded-For: example.test|''", "X-Real-IP: 203.0.113.9|203.0.113.9",
					"Forwarded: for=\"198.51.100.1, For=\"[2001:db8::1]:80\";proto=https|2001:db8::1",
					"X-Other: 1|127.0.0.1" })
	void theClientIsTheRightmostUntrustedAddress(String header, String client) {
		try (LiveGateway gateway = gateway("none", "127.0.0.1", "10.0.0.0/8")) {
			gateway.get("/api/x", header);
			assertThat(this.upstream.last().header("x-saw")).isEqualTo((client + " gateway.test").trim());
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '\'', textBlock = """
			for=203.0.113.9|203.0.113.9
			For="203.0.113.9:4711"|203.0.113.9
			for="[2001:DB8:0::1]"|2001:db8::1
			for="[2001:db8::1]:_port";proto=https|2001:db8::1
			for=_hidden, for="unknown:80", by=10.0.0.1, for=10.0.0.2|unknown, unknown, unknown, 10.0.0.2
			for="a b", for="203.0.113.\\9"|unknown, 203.0.113.9
			host="a;for=198.51.100.1";for=203.0.113.9|203.0.113.9
			host="a\\",for=198.51.100.1;b=";for=203.0.113.9|203.0.113.9
			""")
	void forwardedBecomesBareAddresses(String forwarded, String chain) {
		try (LiveGateway gateway = gateway("none", "127.0.0.1")) {
			gateway.get("/api/x", "Forwarded: " + forwarded);
			assertThat(this.upstream.last().all("x-forwarded-for")).containsExactly(chain + ", 127.0.0.1");
		}
	}

	@MethodSource("claims")
	@FuzzTest(maxDuration = "20s")
	void nothingToTheLeftChangesTheClient(byte[] data) {
		String text = HeaderText.clean(new String(data, StandardCharsets.ISO_8859_1));
		IpRanges trusted = IpRanges.of(List.of("10.0.0.0/8"));
		for (Map.Entry<String, String> added : Map.of("x-forwarded-for", "203.0.113.9", "forwarded", "for=203.0.113.9")
			.entrySet()) {
			HttpHeaders headers = new DefaultHttpHeaders().add(added.getKey(), text)
				.add("x-forwarded-host", text)
				.add("x-forwarded-port", text);
			String host = ForwardedHeaders.read(headers, trusted).host();
			assertThat(host == null || URI.create("http://" + host + "/p").getRawPath().equals("/p")).isTrue();
			headers.set(added.getKey(), text + ", " + added.getValue());
			assertThat(ForwardedHeaders.read(headers, trusted).client()).isEqualTo(IpRanges.address("203.0.113.9"));
		}
	}

	/** What a client might claim in a forwarding header before a proxy adds to it. */
	static Stream<byte[]> claims() {
		return Stream.of("198.51.100.1, 10.0.0.2", "[2001:db8::1]:8443", "::ffff:10.0.0.1", "unknown, ,_hidden",
				"for=198.51.100.1;proto=https;host=shop.test", "For=\"[2001:db8::1]:80\", for=10.0.0.2",
				"for=\"198.51.100.1", "for=\"a\\", "shop.test:8443", "user@other.test/path?#", "65536", "\r\n\0\377")
			.map((text) -> text.getBytes(StandardCharsets.ISO_8859_1));
	}

}
