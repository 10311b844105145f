package dev.stoma.guards;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.server.HttpServer;
import reactor.netty.resources.ConnectionProvider;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Upstreams that sign in the connection and not the request, as NTLM does. */
class SignedInConnectionsTests extends GuardsFixture {

	private static final String ANN = "/ + Authorization: NTLM ann";

	private static final String PROXIED = "trusted-proxies: [127.0.0.1]\n";

	private final Map<Object, String> users = new ConcurrentHashMap<>();

	private final CountDownLatch arrived = new CountDownLatch(1);

	private final CountDownLatch released = new CountDownLatch(1);

	private final ConnectionProvider oneConnection = ConnectionProvider.create("one", 1);

	private final HttpClient http2 = HttpClient.create(this.oneConnection).protocol(HttpProtocol.H2C);

	@BeforeEach
	void theServersSignInConnections() {
		Stream.of(this.main, this.other).forEach((server) -> server.script((connection, request) -> {
			if (request.target().equals("/slow")) {
				this.arrived.countDown();
				this.released.await();
			}
			connection.reply(200, userOf(connection, request.header("authorization")));
		}));
	}

	@AfterEach
	void closeTheClient() {
		this.released.countDown();
		this.oneConnection.disposeLater().block();
	}

	private String userOf(Object connection, @Nullable String authorization) {
		if (authorization != null && !authorization.startsWith("Bearer")) {
			this.users.put(connection, authorization.substring(authorization.indexOf(' ') + 1));
		}
		return this.users.getOrDefault(connection, "nobody");
	}

	private static String to(String upstream) {
		return route("").replace("$MAIN", upstream);
	}

	/** Enough to come by every event loop. */
	private List<String> strangers() {
		return bodies(Collections.nCopies(Runtime.getRuntime().availableProcessors() + 4, "/").toArray(String[]::new));
	}

	private Mono<String> overHttp2(String path, Map<String, String> headers) {
		return this.http2.headers((all) -> headers.forEach(all::set))
			.get()
			.uri(this.gateway.url() + path)
			.responseSingle((response, body) -> body.asString())
			.timeout(Duration.ofSeconds(10));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			NTLM | $MAIN |
			negotiate | $MAIN |
			Kerberos | $MAIN | retry
			NTLM | $MAIN | cache
			NTLM | {urls: [$MAIN, $OTHER]} |
			NTLM | {urls: [$MAIN, $OTHER], balance: least-requests} |
			NTLM | $MAIN | {type: dynamic-routing, rules: [{condition: 'true', target: $OTHER}]}
			""")
	void theConnectionServesItsClientAloneAndEndsWithIt(String scheme, String upstream, String policy) {
		start("routes: {all: {path: /**, upstream: " + upstream + ", policies: [" + Objects.toString(policy, "")
				+ "]}}");
		try (RawConnection ann = this.gateway.connect(); RawConnection bob = this.gateway.connect()) {
			send(ann, "/ + Authorization: " + scheme + " ann");
			send(bob, "/ + Authorization: " + scheme + " bob");
			for (int i = 0; i < 3; i++) {
				assertThat(send(ann, "/").text() + " " + send(bob, "/").text()).isEqualTo("ann bob");
			}
			assertThat(this.main.acceptedConnections() + this.other.acceptedConnections()).isEqualTo(2);
			assertThat(strangers()).containsOnly("nobody");
		}
		awaitClosed(2);
		assertThat(strangers()).containsOnly("nobody");
	}

	private void awaitClosed(int connections) {
		await().pollInterval(Duration.ofMillis(5))
			.until(() -> Stream.of(this.main, this.other)
				.mapToInt((server) -> server.acceptedConnections() - server.openConnections())
				.sum() == connections);
	}

	@Test
	void otherSchemesShareConnections() {
		start(to("{url: $MAIN, max-connections: 1}"));
		statuses("/ + Authorization: Basic YTpi", "/ + Authorization: Bearer t", "/");
		assertThat(this.main.acceptedConnections()).isOne();
	}

	@Test
	void atTheLimitAnIdleConnectionIsReplacedAndNotLent() {
		start(to("{url: $MAIN, max-connections: 1}"));
		assertThat(bodies("/")).containsExactly("nobody");
		try (RawConnection ann = this.gateway.connect()) {
			assertThat(send(ann, ANN).text()).isEqualTo("ann");
			assertThat(strangers()).containsOnly("nobody");
			assertThat(send(ann, ANN).text()).isEqualTo("ann");
		}
	}

	@Test
	void aWaitingStrangerIsNotHandedTheConnection() throws InterruptedException {
		CountDownLatch waiting = new CountDownLatch(2);
		Policy counting = (exchange, chain) -> Mono.create((sink) -> {
			chain.next(exchange).subscribe(sink::success);
			waiting.countDown();
		});
		start(configured(to("{url: $MAIN, max-connections: 1}")).policies(counting));
		try (RawConnection ann = this.gateway.connect(); RawConnection stranger = this.gateway.connect()) {
			ann.head("GET", "/slow", "Authorization: NTLM ann");
			this.arrived.await();
			stranger.head("GET", "/");
			waiting.await();
			this.released.countDown();
			assertThat(ann.response("GET").text() + " " + stranger.response("GET").text()).isEqualTo("ann nobody");
		}
	}

	@Test
	void aClientThatLeavesDuringACallTakesTheConnectionAlong() throws InterruptedException {
		start(route(""));
		RawConnection ann = this.gateway.connect();
		send(ann, ANN);
		ann.head("GET", "/slow");
		this.arrived.await();
		ann.reset();
		this.released.countDown();
		awaitClosed(1);
		assertThat(strangers()).containsOnly("nobody");
	}

	@Test
	void theSignInOutlivesAReload() {
		start(route(""));
		try (RawConnection ann = this.gateway.connect()) {
			send(ann, ANN);
			reload(route("retry"));
			assertThat(send(ann, "/").text()).isEqualTo("ann");
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "cache" })
	void callersThatAProxyCarriesOnOneConnectionAreKeptApart(String policy) {
		start(PROXIED + route(policy));
		try (RawConnection proxy = this.gateway.connect()) {
			send(proxy, ANN + " + X-Forwarded-For: 192.0.2.1");
			assertThat(send(proxy, "/ + X-Forwarded-For: 192.0.2.1").text()).isEqualTo("ann");
			assertThat(send(proxy, "/ + X-Forwarded-For: 192.0.2.2").text()).isEqualTo("nobody");
			assertThat(send(proxy, "/ + X-Forwarded-For: 192.0.2.2 + Authorization: NTLM bob").text()).isEqualTo("bob");
			assertThat(send(proxy, "/ + X-Forwarded-For: 192.0.2.1").text()).isNotEqualTo("bob");
			awaitClosed(1);
		}
	}

	@Test
	void anHttp2ClientsStreamsShareItsSignIn() {
		start(route(""));
		assertThat(overHttp2("/", Map.of("authorization", "NTLM ann")).block()).isEqualTo("ann");
		assertThat(overHttp2("/", Map.of()).block()).isEqualTo("ann");
		assertThat(strangers()).containsOnly("nobody");
		this.oneConnection.disposeLater().block();
		awaitClosed(1);
	}

	@Test
	void aProxysNextCallerDoesNotCutOffTheOneBefore() throws InterruptedException {
		start(PROXIED + route(""));
		CompletableFuture<String> ann = overHttp2("/slow",
				Map.of("authorization", "Negotiate ann", "x-forwarded-for", "192.0.2.1"))
			.toFuture();
		this.arrived.await();
		assertThat(overHttp2("/", Map.of("authorization", "Negotiate bob", "x-forwarded-for", "192.0.2.2")).block())
			.isEqualTo("bob");
		this.released.countDown();
		assertThat(ann.join()).isEqualTo("ann");
		awaitClosed(1);
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 100 })
	void anHttp2UpstreamsConnectionIsKeptApartToo(int maxConnections) {
		DisposableServer server = HttpServer.create()
			.host("127.0.0.1")
			.protocol(HttpProtocol.H2C)
			.handle((request, response) -> response
				.sendString(Mono.just(userOf(request.remoteAddress(), request.requestHeaders().get("authorization")))))
			.bindNow();
		start(to("{url: http://127.0.0.1:%d, protocol: h2c, max-connections: %d}".formatted(server.port(),
				maxConnections)));
		try (RawConnection ann = this.gateway.connect()) {
			assertThat(bodies("/")).containsExactly("nobody");
			assertThat(onceServed(() -> send(ann, ANN)) + " " + send(ann, "/").text()).isEqualTo("ann ann");
			assertThat(onceServed(() -> send("/"))).isEqualTo("nobody");
			assertThat(strangers()).containsOnly("nobody");
		}
		finally {
			server.disposeNow();
		}
	}

	/** A stream may end a moment after its response has been passed on. */
	private static String onceServed(Callable<RawMessage> request) {
		return await().pollInterval(Duration.ofMillis(5)).until(request, (response) -> response.status() != 503).text();
	}

	@Test
	void aCalloutLeavesNoSignedInConnectionBehind() {
		start(route("{type: http-callout, url: $OTHER, headers: {authorization: \"#{header('authorization')}\"}}"));
		send(ANN);
		await().pollInterval(Duration.ofMillis(5)).until(() -> this.other.openConnections() == 0);
		assertThat(this.other.last().header("authorization")).isEqualTo("NTLM ann");
	}

}
