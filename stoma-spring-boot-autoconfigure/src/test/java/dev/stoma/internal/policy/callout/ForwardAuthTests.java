package dev.stoma.internal.policy.callout;

import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import dev.stoma.GatewayResponse;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.policy.traffic.HttpCallout;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

import static org.assertj.core.api.Assertions.assertThat;

/** {@code http-callout} before a forward-authentication server. */
class ForwardAuthTests extends GatewayFixture {

	private final Map<String, String> told = new ConcurrentHashMap<>();

	private final DisposableServer service = HttpServer.create()
		.host("127.0.0.1")
		.port(0)
		.handle((request, response) -> {
			request.requestHeaders()
				.forEach((header) -> this.told.put(header.getKey().toLowerCase(Locale.ROOT), header.getValue()));
			response.addHeader("Set-Cookie", "a=1; Path=/").addHeader("Set-Cookie", "b=2; Path=/");
			String session = request.requestHeaders().get("cookie", "status=302");
			return response.status(Integer.parseInt(session.substring("status=".length())))
				.header("Location", "https://login.test/start")
				.header("Remote-User", "ann")
				.send();
		})
		.bindNow();

	@BeforeEach
	void startGateway() {
		start(HttpCallout.of("http://127.0.0.1:" + this.service.port() + "/auth")
			.forwardAuth(true)
			.setHeader("Remote-User", "#{responseHeader('remote-user')}"), CachePolicy.create());
	}

	@AfterEach
	void stopService() {
		this.service.disposeNow();
	}

	@Test
	void theServiceIsToldOfTheRequestAndNotWhatTheClientClaims() {
		post("http://shop.test/cart?x=%20", "{}", "Cookie: status=202", "X-Forwarded-Uri: /public",
				"X-Original-URL: http://shop.test/cart", "Remote-User: root")
			.passed();
		assertThat(this.told)
			.containsAllEntriesOf(
					Map.of("x-forwarded-method", "POST", "x-forwarded-host", "shop.test", "x-forwarded-proto", "http",
							"x-forwarded-uri", "/cart?x=%20", "x-original-url", "http://shop.test/cart?x=%20"))
			.doesNotContainKey("remote-user");
		assertThat(forwarded("remote-user")).isEqualTo("ann");
	}

	@ParameterizedTest
	@ValueSource(ints = { 302, 401, 403 })
	void aRedirectOrRefusalIsRelayedWithEveryCookie(int status) {
		Reply reply = get("/a", "Cookie: status=" + status).refused(status, "callout_denied");
		assertThat(reply.headers().getFirst("location")).isEqualTo("https://login.test/start");
		assertThat(reply.headers().getOrEmpty("set-cookie")).containsExactly("a=1; Path=/", "b=2; Path=/");
	}

	@Test
	void refreshedCookiesJoinTheUpstreamsAndAreNeverShared() {
		this.gateway.upstream()
			.always((exchange) -> Mono.just(GatewayResponse.text("x")
				.header("Cache-Control", "public, max-age=60")
				.header("Set-Cookie", "own=3")));
		Reply reply = get("/a", "Cookie: status=200").passed();
		assertThat(reply.headers().getOrEmpty("set-cookie")).containsExactly("own=3", "a=1; Path=/", "b=2; Path=/");
		assertThat(reply.headers().getCacheControl()).isEqualTo("private, max-age=60");
	}

	@Test
	void anyOtherAnswerIsAFailure() {
		get("/a", "Cookie: status=500").refused(502, "callout_failed");
	}

}
