package dev.stoma.internal.policy.headers;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.policy.transform.AssignAttributes;
import dev.stoma.policy.transform.AssignContent;
import dev.stoma.policy.transform.JsonStream;
import dev.stoma.policy.transform.ProxyPolicy;
import dev.stoma.policy.transform.RequestTransform;
import dev.stoma.policy.transform.ResponseTransform;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.OnTheWire;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import static org.assertj.core.api.Assertions.assertThat;

class HeaderTransformTests extends OnTheWire {

	@Test
	void renamesThenSetsThenRemoves() {
		start(RequestTransform.create()
			.renameHeader("X-Old", "X-New")
			.renameHeader("x-absent", "x-kept")
			.setHeader("x-copy", "#{header('x-new')}")
			.setHeader("x-gone", "1")
			.removeHeaders("X-GONE"));
		get("x-old: 1", "x-old: 2", "x-new: 0", "x-kept: k", "x-copy: a", "x-copy: b", "x_gone: 2",
				"Connection: x-copy");
		RawMessage sent = this.upstream.last();
		assertThat(sent.all("x-new")).containsExactly("1", "2");
		assertThat(sent.all("x-copy")).containsExactly("1");
		assertThat(sent.names()).contains("x-kept").doesNotContain("x-old", "x-gone", "x_gone");
	}

	@Test
	void aClientsTextStaysOneValueAndItsOwnHeaderCannotSurvive() {
		start(RequestTransform.create().setHeader("x-tenant", "#{query('t')}"));
		this.gateway.get("/x?t=%C3%A9%0D%0AX-Extra:1");
		assertThat(this.upstream.last().all("x-tenant")).containsExactly("%C3%A9X-Extra:1");
		get("X-Tenant: mine", "x_tenant: mine");
		assertThat(this.upstream.last().names()).doesNotContain("x-tenant", "x_tenant");
	}

	@Test
	void otherParametersKeepTheirBytesAndOrder() {
		start(RequestTransform.create()
			.setQuery("q", "#{header('x-q')}")
			.setQuery("user", "#{principal}")
			.removeQuery("key"));
		this.gateway.get("/x?b=%7e+1&q=1&k%65y=s&user=root&a&q=2", "x-q: a&b=%20 +");
		assertThat(this.upstream.last().target()).isEqualTo("/x?b=%7e+1&q=a%26b%3D%2520%20%2B&a");
	}

	@Test
	void responseValuesStayApart() {
		start(ResponseTransform.create()
			.renameHeader("x-cookie", "Set-Cookie")
			.setHeader("x-seen", "#{status} #{responseHeader('server')}")
			.removeHeaders("server"));
		this.upstream.answers(404, "", "X-Cookie: a=1", "X-Cookie: b=2", "Server: s");
		RawMessage response = get();
		assertThat(response.all("set-cookie")).containsExactly("a=1", "b=2");
		assertThat(response.header("x-seen")).isEqualTo("404 s");
		assertThat(response.names()).doesNotContain("server", "x-cookie");
	}

	@Test
	void aListOfCookiesGetsALineEach() {
		try (TestGateway cookies = TestGateway.builder().yaml("""
				stoma:
				  routes:
				    login:
				      path: /login
				      policies:
				        - mock
				        - type: response-transform
				          set-headers:
				            Set-Cookie: [a=1, "#{query('absent')}", "b=#{query('b')}; Secure"]
				            Vary: [Accept, Cookie]
				""").build()) {
			cookies.client()
				.get()
				.uri("/login?b={b}", "2\r\n")
				.exchange()
				.expectHeader()
				.valueEquals("set-cookie", "a=1", "b=2; Secure")
				.expectHeader()
				.valueEquals("vary", "Accept,Cookie");
		}
	}

	@Test
	void aTemplateThatFailsIsA500ThatPriority3StillDecorates() {
		start(RequestTransform.create().setHeader("x-a", "#{header('none').length()}"),
				ResponseTransform.create().setHeader("x-inner", "1"),
				ResponseTransform.create().setHeader("x-outer", "1").name("outer").priority(3));
		RawMessage response = get();
		assertRefused(response, 500, "internal_error");
		assertThat(response.names()).contains("x-outer").doesNotContain("x-inner");
	}

	@Test
	void managedHeadersAreFaults() {
		assertFaults(RequestTransform.create()
			.setHeader("Host", "a")
			.renameHeader("a", "Content-Length")
			.removeHeaders("Connection", "x y"), "'Host'", "'Content-Length'", "'Connection'", "'x y'");
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void warnsOfACallersValuesInsideACache(CapturedOutput log) {
		Policy cache = CachePolicy.create();
		TestGateway
			.of(cache, ResponseTransform.create().setHeader("x-a", "fixed"), JsonStream.create().keep("item.shown"),
					AssignContent.create().response(Map.of("a", "#{principal}")).priority(30))
			.close();
		assertThat(log).doesNotContain("inside the cache");
		TestGateway
			.of(cache, ResponseTransform.create().setHeader("x-a", "#{principal}"),
					JsonStream.create().keep("item.owner == principal"),
					AssignContent.create().response(Map.of("a", "#{principal}")))
			.close();
		assertThat(log.getAll().lines().filter((line) -> line.contains("inside the cache"))).hasSize(3);
	}

	@Test
	void attributesSeeEarlierOnesAndTheBeanComesLast() {
		start(AssignAttributes.create()
			.attribute("n", "#{1 + 1}")
			.attribute("m", "#{attr('n') * 2}")
			.attribute("a", "first")
			.attribute("b", "#{query('none')}")
			.attributes((exchange) -> Mono.just(Map.of("a", "bean " + exchange.attribute("m")))),
				Policy.onRequest((exchange) -> exchange.attribute("b", "old")).priority(1),
				RequestTransform.create().setHeader("x-a", "#{attr('a')} #{attr('b') == null}"));
		get();
		assertThat(this.upstream.last().header("x-a")).isEqualTo("bean 4 true");
	}

	@Test
	void attributesOfBuiltInPoliciesAreRefused() {
		assertFaults(AssignAttributes.create().attribute("routing.target", "x"), "routing.target", "another name");
		start(AssignAttributes.create().attributes((exchange) -> Mono.just(Map.of("retry.count", 9))));
		assertRefused(get(), 500, "internal_error");
	}

	@Test
	void proxyStripsEvenTheGatewaysOwnHeadersThenSets() {
		start(TestGateway.builder()
			.policies(ProxyPolicy.create()
				.stripHeaders("Cookie", "x-a", "X-Forwarded-For", "X-Forwarded-Prefix")
				.header("x-a", "#{method}")
				.preserveHost(true))
			.routes(Route.path("/**").to(Upstream.url(this.upstream.url()).stripPrefix("/x"))));
		get("Cookie: a=1", "x-a: mine");
		RawMessage sent = this.upstream.last();
		assertThat(sent.names()).contains("x-forwarded-proto")
			.doesNotContain("cookie", "x-forwarded-for", "x-forwarded-prefix");
		assertThat(sent.all("x-a")).containsExactly("GET");
		assertThat(sent.header("host")).isEqualTo("gateway.test");
	}

	@Test
	void proxyTimeoutCancelsTheCall() throws Exception {
		start(ProxyPolicy.create().timeout(Duration.ofMillis(500)),
				Policy.onResponse((exchange, response) -> response.header("x-origin", response.origin().name()))
					.priority(1));
		CompletableFuture<Boolean> closed = new CompletableFuture<>();
		this.upstream.script((connection, request) -> closed.complete(connection.awaitClose()));
		RawMessage response = get();
		assertRefused(response, 504, "gateway_timeout");
		assertThat(response.header("x-origin")).isEqualTo("UPSTREAM_FAILURE");
		assertThat(closed.get(10, TimeUnit.SECONDS)).isTrue();
	}

}
