package dev.stoma.internal.proxy;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Http2Peer;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;

class TrailerTests extends OnTheWire {

	/**
	 * Posts a chunked body with these trailers, and gives those that the upstream got.
	 */
	private List<String> arriving(String target, String... trailers) {
		try (RawConnection client = this.gateway.connect()) {
			client.head("POST", target, "Transfer-Encoding: chunked", "X-Head: 1", "Connection: x-hop")
				.chunk("{}")
				.send("0\r\n" + Arrays.stream(trailers).map((name) -> name + ": 7\r\n").collect(Collectors.joining())
						+ "\r\n");
			assertThat(client.response("POST").status()).isEqualTo(200);
		}
		assertThat(this.upstream.last().text()).startsWith("{");
		return this.upstream.last().trailers.stream().map(Map.Entry::getKey).toList();
	}

	private void start(String policies) {
		start(TestGateway.builder()
			.yaml("stoma.routes.a: {path: /x, upstream: '%s', policies: [%s]}".formatted(this.upstream.url(),
					policies)));
	}

	@Test
	void theyPassBesideAStreamedOrABufferedBody() {
		start();
		assertThat(arriving("/x", "X-Sum", "Content-Digest")).containsExactly("X-Sum", "Content-Digest");
		start("json-threat-protection, {type: retry, retry-methods: [POST]}");
		assertThat(arriving("/x", "X-Sum")).containsExactly("X-Sum");
		assertThat(arriving("/x")).isEmpty();
		assertThat(this.upstream.last().header("content-length")).isEqualTo("2");
	}

	@Test
	void anHttp2ClientsPassToo() {
		start();
		try (Http2Peer peer = new Http2Peer()) {
			peer.request(this.gateway.port(), "POST", false).data(false, "{}").headers(true, "x-sum", "7").body();
		}
		assertThat(this.upstream.last().text()).isEqualTo("{}");
		assertThat(this.upstream.last().trailers).containsExactly(Map.entry("x-sum", "7"));
	}

	@Test
	void eachPipelinedRequestKeepsItsOwn() {
		start();
		String post = "POST /x HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n0\r\n%s\r\n";
		try (RawConnection client = this.gateway.connect()) {
			client.send(post.formatted("x-a: 1\r\n") + post.formatted("") + post.formatted("x-c: 3\r\n"));
			IntStream.range(0, 3).forEach((i) -> client.response("POST"));
		}
		assertThat(this.upstream.seen()).map((request) -> request.trailers.toString())
			.containsExactly("[x-a=1]", "[]", "[x-c=3]");
	}

	@Test
	void noneSteersTheRequestOrRepeatsAHeader() {
		start();
		assertThat(arriving("/x", "Host", "Authorization", "Cookie", "Content_Length", "Content-Type",
				"X-Forwarded-For", "X_Forwarded_Ssl", "X-Real-IP", "X-Request-Id", "X-HTTP-Method-Override",
				"X-Original-URL", "Upgrade", "x_head", "X-Hop", "X-Sum"))
			.containsExactly("X-Sum");
	}

	@Test
	void noneSpeaksForTheGatewayOnAnyRoute() {
		start(TestGateway.builder()
			.yaml("""
					stoma:
					  identity-headers: [x-tenant]
					  routes:
					    open: {path: /x, upstream: {url: "%1$s", headers: {x-key: ""}}}
					    closed:
					      path: /closed
					      upstream: %1$s
					      policies: [{type: jwt-auth, secret: 0123456789abcdef0123456789abcdef, forward-claims: {sub: x-user}}]
					"""
				.formatted(this.upstream.url())));
		assertThat(arriving("/x", "X-User", "x_user", "X-Tenant", "X-Key", "X-Sum")).containsExactly("X-Sum");
	}

	@ParameterizedTest
	@ValueSource(strings = { "{type: request-transform, remove-headers: [x-admin]}",
			"{type: proxy, strip-headers: [x-admin]}", "{type: request-transform, set-headers: {x-admin: ''}}",
			"{type: request-transform, rename-headers: {x-admin: x-other}}",
			"{type: interrupt, condition: \"header('x-admin') != null\", status-code: 403}" })
	void noneBringsBackWhatWasRemovedOrJudged(String policy) {
		start(policy);
		assertThat(arriving("/x", "X-Admin", "x_admin", "X-Sum")).containsExactly("X-Sum");
	}

	@Test
	void aFallbackKeepsTheRoutesRemovals() {
		start(TestGateway.builder()
			.yaml("""
					stoma.routes.a:
					  path: /x
					  upstream: %s
					  policies: [{type: fallback, upstream: "%s", methods: [POST]}, {type: request-transform, remove-headers: [x-admin]}]
					"""
				.formatted(RawServer.deadUrl(), this.upstream.url())));
		assertThat(arriving("/x", "X-Admin", "X-Sum")).containsExactly("X-Sum");
	}

	@Test
	void nonePassesAPolicyThatTakesAllHeadersOrChangesTheBody() {
		start("{type: regex-threat-protection, patterns: [{regex: attack, targets: [headers]}]}");
		assertThat(arriving("/x", "X-Sum")).isEmpty();
		start(Policy.of((WebFilter) (exchange, chain) -> chain.filter(exchange)));
		assertThat(arriving("/x", "X-Sum")).isEmpty();
		start(Policy.onRequest((exchange) -> exchange.request().body().setText("{ }")));
		assertThat(arriving("/x", "X-Sum")).isEmpty();
	}

	@Test
	void nonePassesAWebClientFilter() {
		start(TestGateway.builder()
			.routes(Route.path("/x")
				.to(Upstream.url(this.upstream.url()).filters((request, next) -> next.exchange(request)))));
		assertThat(arriving("/x", "X-Sum")).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "remove-headers: [x-internal]", "set-headers: {x-internal: ''}",
			"rename-headers: {x-internal: x-b}" })
	void aResponsesTrailerStaysRemovedToo(String edit) {
		this.upstream.script((connection, request) -> connection.reply(200, null, "Transfer-Encoding: chunked")
			.chunk("ok")
			.send("0\r\nX-Internal: 1\r\nx-sum: 7\r\n\r\n"));
		start("{type: response-transform, " + edit + "}");
		assertThat(get("TE: trailers").trailers).containsExactly(Map.entry("x-sum", "7"));
	}

}
