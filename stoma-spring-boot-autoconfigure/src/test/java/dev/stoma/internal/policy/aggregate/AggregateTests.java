package dev.stoma.internal.policy.aggregate;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.policy.transform.Aggregate;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestTokens;
import dev.stoma.test.TestUpstream;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.Reply;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.test.web.reactive.server.WebTestClient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

class AggregateTests extends GatewayFixture {

	private static final String USER = "user: {upstream: users, path: \"/users/#{param('id')}\"}";

	private static final String ORDERS = "orders: {upstream: orders, path: /orders, required: false}";

	private final TestUpstream users = new TestUpstream().always(json("{'id':7,'companyId':9}"));

	private final TestUpstream orders = new TestUpstream().always(json("[1]"));

	private static Upstream json(String body, String... headers) {
		return (exchange) -> {
			GatewayResponse response = GatewayResponse.text(body.replace('\'', '"'))
				.origin(GatewayResponse.Origin.UPSTREAM)
				.header("Content-Type", "application/json");
			Stream.of(headers)
				.filter((line) -> !line.isEmpty())
				.map((line) -> line.split(": ", 2))
				.forEach((line) -> response.header(line[0], line[1]));
			return Mono.just(response);
		};
	}

	private TestGateway.Builder builder(String outer, String options, String... parts) {
		return TestGateway.builder()
			.upstream("users", this.users)
			.upstream("orders", this.orders)
			.property("SECRET", Signing.SECRET)
			.yaml("stoma: {edition: 2, routes: {view: {path: '/view/{id}', policies: [%s{type: aggregate, %sparts: {%s}}]}}}"
				.formatted(outer.isEmpty() ? "" : outer + ", ", options.isEmpty() ? "" : options + ", ",
						String.join(", ", parts)));
	}

	private void serve(String... parts) {
		start(builder("", "", parts));
	}

	private static String target(TestUpstream upstream) {
		return upstream.last().request().path()
				+ Optional.ofNullable(upstream.last().request().rawQuery()).map("?"::concat).orElse("");
	}

	private String bearer(String name) {
		return "Authorization: " + TestTokens.hmac(Signing.SECRET).clock(this.clock).subject(name).bearer();
	}

	@Test
	void theManualsExampleJoinsItsPartsOnTheWire() throws IOException {
		try (RawServer people = new RawServer().answers(200,
				"{\"companyId\":9,\"n\":[1.10,1e3,12345678901234567890.0]}", "Content-Type: application/json");
				LiveGateway live = LiveGateway.of(TestGateway.builder()
					.yaml(DocsExample.of(getClass())
						.replace("http://users:8080", people.url())
						.replace("http://orders:8080", RawServer.deadUrl())))) {
			Reply reply = Reply
				.of(WebTestClient.bindToServer().baseUrl(live.url()).build(), "GET", live.url() + "/view/7", null)
				.passed();
			String part = "{\"companyId\":9,\"n\":[1.10,1e3,12345678901234567890.0]}";
			assertThat(reply.text()).isEqualTo("{\"user\":%s,\"orders\":null,\"company\":%1$s}".formatted(part));
			assertThat(List.of(reply.headers().getFirst("x-partial"), reply.headers().getCacheControl()))
				.containsExactly("orders", "no-store");
			assertThat(people.seen()).map(RawMessage::target).containsExactly("/users/7", "/companies/9");
		}
	}

	@Test
	void partsRunAtOnceUnlessOneReadsAnother() throws Exception {
		Sinks.Empty<Void> gate = Sinks.empty();
		this.users.next((exchange) -> gate.asMono().then(json("{'companyId':9}").send(exchange)));
		serve("company: {upstream: users, path: \"/companies/#{part('user').companyId}\"}", USER, ORDERS);
		CompletableFuture<Reply> reply = together(1, () -> get("/view/7")).get(0);
		await().until(() -> this.orders.requests().size() == 1);
		assertThat(this.users.requests()).hasSize(1);
		gate.tryEmitEmpty();
		assertThat(reply.get().text()).startsWith("{\"company\":{\"id\":7");
		assertThat(target(this.users)).isEqualTo("/companies/9");
	}

	@Test
	void selectAndBodyShapeTheAnswer() {
		this.users.always(json("{'data':{'name':'Ann','a/b':[5,6.0]}}"));
		this.orders.next(204);
		serve("a: {upstream: users, path: /, select: data.name}", "b: {upstream: users, path: /, select: data.a/b.1}",
				"c: {upstream: users, path: /, select: /none/0}", ORDERS);
		assertThat(get("/view/7").text()).isEqualTo("{\"a\":\"Ann\",\"b\":6.0,\"c\":null,\"orders\":null}");
		start(TestGateway.builder()
			.policies(Aggregate.create()
				.part("u", Aggregate.Part.of(this.users, "/").select("data"))
				.body(List.of("#{part('u').name}", Map.of("n", "#{part('u')['a/b']}")))));
		assertThat(get("/").text()).isEqualTo("[\"Ann\",{\"n\":[5,6.0]}]");
		start(builder("", "body: \"#{part('user').a.b}\"", USER));
		get("/view/7").refused(502, "aggregate_failed");
	}

	@Test
	void aValueAddsNoSegmentAndNoParameter() {
		serve("user: {upstream: users, path: \"/users/#{query('a')}/x?q=#{query('b')}&fixed=1\"}");
		get("/view/7?a=1%2F2%3Fadmin%3D1%23%3B%25&b=x%26fixed%3D2+%C3%A9").passed();
		assertThat(target(this.users))
			.isEqualTo("/users/1%2F2%3Fadmin%3D1%23%3B%25/x?q=x%26fixed%3D2%20%C3%A9&fixed=1");
		get("/view/7?a=1").passed();
		assertThat(target(this.users)).isEqualTo("/users/1/x?q=&fixed=1");
		Stream.of("a=..", "a=.", "a=x%2F..", "a=", "b=1")
			.forEach((query) -> get("/view/7?" + query).refused(400, "aggregate_failed"));
		assertThat(this.users.requests()).hasSize(2);
		serve(USER, "orders: {upstream: orders, path: \"/orders/#{part('user').none}\"}");
		get("/view/7").refused(502, "aggregate_failed");
		assertThat(this.orders.requests()).isEmpty();
	}

	@Test
	void aPartHasTheClientsHeadersAsOuterPoliciesLeftThem() {
		start(builder(
				"{type: jwt-auth, secret: '${SECRET}', forward-claims: {sub: x-user}}, {type: request-transform, remove-headers: [x-secret]}",
				"", USER,
				"orders: {upstream: orders, path: /search, method: post, headers: {x-company: \"#{part('user').companyId}\", x-lang: '', x-name: '#{principal}'}, body: {user: \"#{part('user').id}\"}}"));
		post("/view/7?x=1", "the client's body", bearer("ann"), "x-user: root", "x-name: root", "x-secret: s",
				"x-lang: de", "If-None-Match: \"a\"", "Range: bytes=0-1", "Accept-Encoding: br", "Accept: text/html",
				"X-HTTP-Method-Override: DELETE", "X_Original_URL: /admin", "Content-Type: text/plain")
			.passed();
		TestUpstream.Received user = this.users.last();
		assertThat(List.of(user.request().method(), target(this.users), user.text(), user.header("x-user"),
				user.header("x-lang"), user.header("accept")))
			.containsExactly("GET", "/users/7", "", "ann", "de", "application/json");
		assertThat(user.request().headers().toString()).doesNotContainIgnoringCase("root", "secret", "None-Match",
				"Range", "Encoding", "DELETE", "/admin", "content-", "x-company");
		TestUpstream.Received search = this.orders.last();
		assertThat(Arrays.asList(search.request().method(), search.text(), search.header("content-type"),
				search.header("x-company"), search.header("x-lang"), search.header("x-name")))
			.containsExactly("POST", "{\"user\":7}", "application/json", "9", null, "ann");
	}

	@ParameterizedTest
	@CsvSource({ "404,404", "401,401", "429,429", "500,502", "503,502", "302,502", "206,502", "504,504" })
	void aRequiredPartsFailureIsTheAnswerAndCancelsTheRest(int status, int expected) {
		AtomicBoolean cancelled = new AtomicBoolean();
		this.orders.always((exchange) -> Mono.<GatewayResponse>never().doOnCancel(() -> cancelled.set(true)));
		this.users.always((exchange) -> Mono
			.just(GatewayResponse.text("internal detail").status(status).header("Retry-After", "3")));
		serve(ORDERS, USER, "more: {upstream: users, path: \"/#{part('user') ?: 'x'}\"}");
		Reply reply = get("/view/7").refused(expected, "aggregate_failed").says("'user'");
		assertThat(reply.text()).doesNotContain("internal detail");
		assertThat(reply.headers().getFirst("Retry-After")).isEqualTo("3");
		await().untilTrue(cancelled);
		assertThat(this.users.requests()).hasSize(1);
	}

	@Test
	void aBodyThatIsNotWholeJsonFailsItsPart() {
		serve(USER, ORDERS);
		this.users.next(json("<html>")).next(json("{'a':"));
		get("/view/7").refused(502, "aggregate_failed");
		get("/view/7").refused(502, "aggregate_failed");
		this.orders.always((exchange) -> {
			GatewayResponse response = GatewayResponse.of(200);
			response.body()
				.setStream(Flux.just(Signing.bytes("12")).concatWith(Mono.error(new IOException("Cut off"))));
			return Mono.just(response);
		});
		assertThat(get("/view/7").passed().says("\"orders\":null").headers().getFirst("x-partial")).isEqualTo("orders");
	}

	@Test
	void theDeadlineDropsAnOptionalPartAndFailsARequiredOne() {
		AtomicInteger cancelled = new AtomicInteger();
		Upstream silent = (exchange) -> Mono.<GatewayResponse>never().doOnCancel(cancelled::incrementAndGet);
		this.orders.always(silent);
		start(builder("", "timeout: 100ms", USER, ORDERS,
				"late: {upstream: users, path: \"/#{part('orders')}\", required: false}"));
		assertThat(get("/view/7").passed().headers().getFirst("x-partial")).isEqualTo("orders, late");
		this.users.always(silent);
		get("/view/7").refused(504, "aggregate_failed");
		await().until(() -> cancelled.get() == 3);
	}

	@Test
	void aPartsOwnPoliciesSeeItHang() {
		this.orders.always((exchange) -> Mono.never());
		start(builder("", "timeout: 1500ms",
				"o: {upstream: orders, path: /, policies: [{type: fallback, body: {spare: true}}, {type: circuit-breaker, failure-threshold: 1}]}"));
		get("/view/7").passed().says("spare");
		get("/view/7").passed().says("spare");
		assertThat(this.orders.requests()).hasSize(1);
	}

	@Test
	void anOptionalPartThatHangsLeavesTimeForThoseThatReadIt() {
		this.orders.always((exchange) -> Mono.never());
		start(builder("", "timeout: 1s", ORDERS, "u: {upstream: users, path: \"/u?n=#{part('orders')?.n ?: 0}\"}"));
		assertThat(get("/view/7").passed().headers().getFirst("x-partial")).isEqualTo("orders");
		assertThat(target(this.users)).isEqualTo("/u?n=0");
	}

	@Test
	void aFilterThatHasNoValueIsNotSent() {
		serve(USER, "orders: {upstream: orders, path: \"/orders?user=#{part('user').none}\"}");
		get("/view/7").refused(502, "aggregate_failed");
		assertThat(this.orders.requests()).isEmpty();
	}

	@Test
	void aValueWithHalfOfASurrogatePairIsNotSent() {
		serve(USER, "orders: {upstream: orders, path: \"/orders/#{part('user').name}\"}");
		this.users.next((exchange) -> Mono
			.just(GatewayResponse.text("{\"name\":\"\\ud800\"}").header("Content-Type", "application/json")));
		get("/view/7").refused(502, "aggregate_failed");
		assertThat(this.orders.requests()).isEmpty();
	}

	@Test
	void policiesThatWouldNotDoWhatTheySeemToAreReported() {
		assertThatThrownBy(() -> start(builder("retry", "", "a: {upstream: users, path: /, method: POST}")))
			.hasMessageContaining("send this POST again");
		assertThatThrownBy(
				() -> serve("a: {upstream: users, path: /, policies: [{type: timeout}, {type: circuit-breaker}]}"))
			.hasMessageContaining("List the timeout last");
	}

	@Test
	void allPartsTogetherStayWithinTheLimits() throws IOException {
		String large = "'" + "x".repeat(700) + "'";
		this.users.always(json(large));
		this.orders.always(json(large));
		start(builder("", "max-body-size: 1KB", USER, ORDERS,
				"small: {upstream: users, path: /}".replace("users", "tiny"))
			.upstream("tiny", json("1")));
		assertThat(get("/view/7").passed().says("\"small\":1").headers().getFirst("x-partial")).isEqualTo("orders");
		ByteArrayOutputStream packed = new ByteArrayOutputStream();
		try (GZIPOutputStream gzip = new GZIPOutputStream(packed)) {
			gzip.write(Signing.bytes(Signing.json(large)));
		}
		this.orders.always((exchange) -> {
			GatewayResponse response = GatewayResponse.of(200);
			response.body().setStream(Flux.just(packed.toByteArray()));
			return Mono.just(response.header("Content-Encoding", "gzip"));
		});
		start(builder("", "max-body-size: 1KB", USER, ORDERS.replace("false", "true")));
		get("/view/7").refused(502, "aggregate_failed").says("larger than 1024 bytes");
		try (RawServer server = new RawServer().answers(200, "\"" + "x".repeat(3000) + "\"")) {
			String part = ": {upstream: '" + server.url() + "', path: /}";
			start(builder("", "", "a" + part, "b" + part, "c" + part).yaml("stoma.max-buffered: 16KB"));
			get("/view/7").refused(502, "aggregate_failed").says("no room");
			start(builder("", "", "a" + part).yaml("stoma.max-buffered: 16KB"));
			IntStream.range(0, 5).forEach((i) -> get("/view/7").passed());
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Cache-Control: public, max-age=60 | Cache-Control: s-maxage=30     | public, max-age=30  | 1
			Cache-Control: public, max-age=60 | Cache-Control: private, max-age=90 | private, max-age=60 | 2
			Cache-Control: public, max-age=60 | Cache-Control: max-age=90      | max-age=60          | 2
			Cache-Control: public, max-age=60 | Cache-Control: no-store        | no-store            | 2
			Cache-Control: public, max-age=60 | Set-Cookie: a=b                | private, max-age=60 | 2
			Cache-Control: public, max-age=60 | Expires: 0                     | max-age=0           | 2
			Vary: x-a                         | Vary: x-b                      |                     | 2
			""")
	void theAnswerIsSharedOnlyAsFarAsEveryPartMayBe(String first, String second, String expected, int calls) {
		this.users.always(json("1", first));
		this.orders.always(json("2", second));
		start(builder("{type: jwt-auth, secret: '${SECRET}'}, {type: cache, ttl: 1h}", "", USER, ORDERS));
		Reply reply = get("/view/7", bearer("ann")).passed();
		assertThat(reply.headers().getCacheControl()).isEqualTo(expected);
		assertThat(reply.headers().getVary()).isEqualTo((expected == null) ? List.of("x-a", "x-b") : List.of());
		get("/view/7", bearer("bob")).passed();
		assertThat(this.users.requests()).hasSize(calls);
	}

	@Test
	void publicPartsThatAreChosenByTheCallerMakeAPrivateAnswer() {
		this.users.always((
				exchange) -> json("'" + exchange.request().path() + "'", "Cache-Control: public, max-age=60", "Age: 15")
					.send(exchange));
		start(builder("{type: jwt-auth, secret: '${SECRET}'}, cache", "",
				"me: {upstream: users, path: '/users/#{principal}'}"));
		assertThat(get("/view/7", bearer("ann")).says("/users/ann").headers().getCacheControl())
			.isEqualTo("private, max-age=45");
		get("/view/7", bearer("bob")).says("/users/bob");
	}

	@Test
	void eachPartHasItsOwnCacheEntriesAndCircuit() {
		this.users.always(
				(exchange) -> json("'" + exchange.request().path() + "'", "Cache-Control: max-age=60").send(exchange));
		start(builder("", "", "a: {upstream: users, path: /a, policies: [kept, breaker]}",
				"b: {upstream: users, path: /b, policies: [kept, {type: circuit-breaker}]}",
				"c: {upstream: orders, path: /a, required: false, policies: [kept, breaker]}",
				"d: {upstream: users, path: /d, policies: [{type: circuit-breaker, failure-threshold: 1}]}")
			.yaml("stoma.definitions: {kept: {type: cache}, breaker: {type: circuit-breaker, failure-threshold: 1}}"));
		this.orders.next(500);
		IntStream.range(0, 3)
			.forEach((i) -> assertThat(get("/view/7").text())
				.isEqualTo("{\"a\":\"/a\",\"b\":\"/b\",\"c\":null,\"d\":\"/d\"}"));
		assertThat(List.of(this.users.requests().size(), this.orders.requests().size())).containsExactly(5, 1);
		get("/view/7", "Authorization: Bearer ann").passed();
		assertThat(this.users.requests()).as("A cached part is not for a caller with credentials").hasSize(8);
	}

	@Test
	void aPartsRemovalsAlsoCoverItsFallbackAndAnOuterFallbackStillServes() {
		this.users.next(503, 503, 503);
		this.orders.always(json("{'name':'Ann','password':'p'}"));
		start(builder("{type: fallback, upstream: spare}", "",
				"user: {upstream: users, path: /, policies: [{type: fallback, upstream: orders}, {type: resource-filter, mode: deny, fields: [password]}, {type: retry, max-retries: 1, base-delay: 1ms}]}")
			.upstream("spare", json("'spare'")));
		assertThat(get("/view/7").text()).isEqualTo("{\"user\":{\"name\":\"Ann\"}}");
		this.users.next(503);
		this.orders.next(500);
		assertThat(get("/view/7").text()).isEqualTo("\"spare\"");
	}

	@Test
	void optionsAreChecked() {
		assertThatThrownBy(() -> serve("a: {upstream: users, path: \"/#{part('b')}\"}",
				"b: {upstream: users, path: /, headers: {x: \"#{part('c')}\"}}",
				"c: {upstream: users, path: /, method: POST, body: {x: '#{part(\"b\")}'}}"))
			.hasMessageContaining("b -> c -> b");
		assertThatThrownBy(() -> serve(USER, "a: {upstream: users, path: \"/#{part('usr')}/#{part(query('x'))}\"}",
				"b: {path: /}", "c: {upstream: users, path: x, select: $.a}",
				"d: {upstream: users, path: /, policies: [{type: jwt-auth, secret: '${SECRET}'}]}",
				"'e f': {upstream: usrs, path: /}"))
			.hasMessageContainingAll("Did you mean 'user'?", "only a quoted name", "parts.b.upstream",
					"starts with a slash", "JSON Pointer", "Put authentication on the route", "only letters",
					"Did you mean 'users'?");
		assertThatThrownBy(
				() -> serve("a: {upstream: users, path: /, body: x, policies: [{type: cache, priority: 1}]}"))
			.hasMessageContainingAll("ignore the body of a GET", "order of the list");
		assertThatThrownBy(() -> serve("a: {upstream: users, path: '/users/{id}'}"))
			.hasMessageContaining("Write #{param('id')}");
		fault(Aggregate.create().timeout(Duration.ZERO)).contains("List from 1 to 32 parts", "timeout");
	}

}
