package dev.stoma.internal.upstream;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.retry.Retry;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.client.reactive.ClientHttpRequestDecorator;
import org.springframework.web.reactive.function.BodyInserters;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.ExchangeFilterFunctions;
import org.springframework.web.reactive.function.client.WebClientRequestException;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;
import static org.awaitility.Awaitility.await;

class FilterTests extends UpstreamFixture {

	private static final ExchangeFilterFunction AGAIN_ON_401 = (request, next) -> next.exchange(request)
		.flatMap((response) -> (response.statusCode().value() == 401) ? next.exchange(request) : Mono.just(response));

	private static final ExchangeFilterFunction COPYING = (request,
			next) -> next.exchange(ClientRequest.from(request).build()).map((response) -> response.mutate().build());

	@AutoClose
	final RawServer other = new RawServer().answers(200, "other");

	private void filter(ExchangeFilterFunction filter) {
		this.beans.put("filter", filter);
		routeTo("url: '$UP', filters: [filter]");
	}

	private static ExchangeFilterFunction editing(Consumer<ClientRequest.Builder> edit) {
		return (request, next) -> {
			ClientRequest.Builder builder = ClientRequest.from(request);
			edit.accept(builder);
			return next.exchange(builder.build());
		};
	}

	private static ExchangeFilterFunction mutating(UnaryOperator<ClientResponse.Builder> edit) {
		return (request, next) -> next.exchange(request).map((response) -> edit.apply(response.mutate()).build());
	}

	private static Flux<DataBuffer> buffers(String... texts) {
		return Flux.just(texts)
			.map((text) -> DefaultDataBufferFactory.sharedInstance.wrap(text.getBytes(StandardCharsets.UTF_8)));
	}

	private static List<String> lines(RawMessage message) {
		return Stream.concat(Stream.of(message.start, message.text(), message.trailers.toString()),
				message.headers.stream()
					.map(Object::toString)
					.filter((line) -> !line.matches("(?i)(x-request-id|x-forwarded-port|date)=.*")))
			.toList();
	}

	@ParameterizedTest
	@ValueSource(ints = { 0, 5, 400_000 })
	void whatAFilterLeavesAloneKeepsItsBytes(int size) {
		String body = "\u00ff".repeat(size);
		String[] odd = { "X-Twice: 1", "x-empty:", "X-Latin: caf\u00e9", "X-Twice: 2", "Content-Type: ???",
				"Cookie: a=\"b c\"; odd", "Set-Cookie: no cookie", "Set-Cookie: a=b; Odd" };
		this.upstream.answers(299, body, odd);
		List<List<String>> seen = new ArrayList<>();
		this.beans.put("filter", COPYING);
		for (String filters : List.of("[]", "[filter]")) {
			routeTo("url: '$UP', filters: " + filters);
			seen.add(lines(this.gateway.request("PURGE", "/a%2Fb;c//d?x=%zz&y=a+b&&z", body, odd)));
			seen.add(lines(this.upstream.last()));
		}
		assertThat(seen.get(2)).isEqualTo(seen.get(0));
		assertThat(seen.get(3)).isEqualTo(seen.get(1));
	}

	@Test
	void aRequestCanBeChangedInEveryPart() {
		start(TestGateway.builder()
			.routes(Route.path("/**")
				.id("shop")
				.to(Upstream.url(this.upstream.url())
					.filters(
							editing((request) -> request.attribute("tenant", "acme")
								.method(HttpMethod.PUT)
								.url(URI.create(this.upstream.url() + "/v2?q=1"))
								.headers((headers) -> headers.put("X-Drop", List.of()))
								.cookie("session", "ours")
								.body(BodyInserters.fromValue(Map.of("n", 1)))),
							(request,
									next) -> next.exchange(ClientRequest.from(request)
										.header("X-Tenant", (String) request.attribute("tenant").orElseThrow())
										.header("X-Route",
												((GatewayExchange) request.attribute(GatewayExchange.class.getName())
													.orElseThrow()).route().id())
										.header("X-Split", "a\r\nX-Evil: b")
										.header("Transfer-Encoding", "gzip")
										.build())))));
		assertThat(post("a much longer body", "X-Drop: 1", "Cookie: session=theirs; theme=dark", JSON).status())
			.isEqualTo(200);
		RawMessage sent = this.upstream.last();
		assertThat(Stream.of("x-tenant", "x-route", "cookie", "content-length").map(sent::header))
			.containsExactly("acme", "shop", "theme=dark; session=ours", "7");
		assertThat(sent.start + sent.text()).isEqualTo("PUT /v2?q=1 HTTP/1.1{\"n\":1}");
		assertThat(sent.names()).doesNotContain("x-drop", "x-evil", "transfer-encoding");
	}

	@Test
	void aNewRequestAndABodyOfItsOwnAreFramedAfresh() {
		filter((request,
				next) -> next.exchange(ClientRequest.create(HttpMethod.POST, request.url())
					.body(BodyInserters.fromDataBuffers(buffers("ne", "w")))
					.build()));
		post("old body");
		assertThat(this.upstream.last().text()).isEqualTo("new");
		filter(editing((request) -> request.body(BodyInserters.empty())));
		post("old body");
		assertThat(this.upstream.last().body).isEmpty();
	}

	@ParameterizedTest
	@CsvSource({ "'', 200", "more, 500" })
	void aDecoratedBodyMustKeepTheLengthThatItDeclares(String extra, int status) {
		filter((request, next) -> next.exchange(ClientRequest.from(request)
			.body((message, context) -> request.body().insert(new ClientHttpRequestDecorator(message) {

				@Override
				public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
					return super.writeWith(Flux.concat(body, buffers(extra)));
				}

			}, context))
			.build()));
		assertThat(post("body").status()).isEqualTo(status);
		assertThat(this.upstream.seen().stream().filter((request) -> request.complete).map(RawMessage::text))
			.isEqualTo((status == 200) ? List.of("body") : List.of());
	}

	@Test
	void aResponseCanBeChangedInEveryPart() {
		this.upstream.answers(200, "upstream", "X-Drop: 1", "Set-Cookie: keep=1; Odd", "Set-Cookie: drop=1");
		filter(mutating((response) -> response.statusCode(HttpStatus.ACCEPTED)
			.header("X-New", "1")
			.headers((headers) -> headers.put("X-Drop", List.of()))
			.cookie("new", "2")
			.cookies((cookies) -> cookies.remove("drop"))));
		RawMessage response = get();
		assertThat(List.of(response.status(), response.header("content-length"), response.header("x-new"),
				response.text()))
			.containsExactly(202, "8", "1", "upstream");
		assertThat(response.all("set-cookie")).containsExactly("keep=1; Odd", "new=2");
		assertThat(response.names()).doesNotContain("x-drop");

		filter(mutating((builder) -> builder.body((old) -> old.concatWith(buffers(" and more")))));
		assertThat(get().text()).isEqualTo("upstream and more");
		this.upstream.answers(200, "b".repeat(500_000));
		filter(mutating((builder) -> builder.body("short")));
		assertThat(get().text()).isEqualTo("short");
		await().until(() -> this.upstream.openConnections() == 0);
		assertThat(this.log).isEmpty();
	}

	@Test
	void aResponseBuiltAnewLosesTheOldLength() {
		this.upstream.answers(200, "text", "Set-Cookie: a=1");
		filter((request, next) -> next.exchange(request)
			.flatMap((response) -> response.bodyToMono(String.class)
				.map((text) -> ClientResponse.create(HttpStatus.OK)
					.headers((all) -> response.headers().asHttpHeaders().forEach(all::put))
					.cookies((all) -> all.addAll(response.cookies()))
					.body(text + text)
					.build())));
		RawMessage response = get();
		assertThat(response.text()).isEqualTo("texttext");
		assertThat(response.all("set-cookie")).containsExactly("a=1");
	}

	@Test
	void streamsAndTrailersPass() {
		CountDownLatch read = new CountDownLatch(1);
		this.upstream.script((connection, request) -> {
			connection.reply(200, null, "Transfer-Encoding: chunked", "Trailer: x-sum").chunk("first");
			read.await();
			connection.send("0\r\nx-sum: 1\r\n\r\n");
		});
		for (ExchangeFilterFunction filter : List.of(COPYING,
				mutating((response) -> response.body((body) -> body.map((chunk) -> chunk))))) {
			filter(filter);
			try (RawConnection client = this.gateway.connect().head("GET", "/x")) {
				RawMessage response = client.readHead();
				assertThat(client.readChunk()).isEqualTo("first");
				read.countDown();
				assertThat(client.readBody(response, false).trailers).containsExactly(Map.entry("x-sum", "1"));
			}
		}
	}

	@Test
	void aWebSocketPasses() {
		this.upstream
			.script((connection, request) -> connection.reply(101, null, "Connection: Upgrade", "Upgrade: websocket")
				.send(connection.read(4)));
		filter(editing((request) -> request.header("X-Key", "1"))
			.andThen(mutating((response) -> response.body((body) -> body))));
		try (RawConnection client = this.gateway.connect()) {
			assertThat(client.request("GET", "/x", null, "Connection: Upgrade", "Upgrade: websocket").status())
				.isEqualTo(101);
			assertThat(client.send("ping").read(4)).isEqualTo("ping");
		}
		assertThat(this.upstream.last().header("x-key")).isEqualTo("1");
	}

	@Test
	void aFilterCanAnswer() {
		filter((request, next) -> Mono
			.just(ClientResponse.create(HttpStatus.CREATED).header("Content-Length", "99").body("mine").build()));
		RawMessage response = post("b".repeat(400_000));
		assertThat(response.status() + response.text()).isEqualTo("201mine");
		assertThat(this.upstream.seen()).isEmpty();
	}

	@Test
	void aRetrySendsTheWholeBodyAgainOrFails() {
		this.upstream.script((connection, request) -> connection
			.reply((this.upstream.seen().size() % 2 == 1) ? 401 : 200, "b".repeat(300_000)));
		filter(AGAIN_ON_401);
		String body = "b".repeat(200_000);
		assertThat(post(body).status()).isEqualTo(200);
		assertThat(this.upstream.seen()).map((request) -> request.body.length).containsExactly(200_000, 200_000);
		await().until(() -> this.upstream.openConnections() == 1);

		assertRefused(post(body + body), 502, "upstream_error");
		assertThat(this.upstream.seen()).hasSize(3);
		assertLogged("body again, but it was streamed");
	}

	@Test
	void aBodyThatBreaksOffOrWasUsedUpNeverLooksWhole() {
		this.upstream.script((connection,
				request) -> connection.reply(200, null, "Transfer-Encoding: chunked").chunk("part").close());
		filter(mutating((response) -> response.body((body) -> body)));
		RawMessage broken = get();
		assertThat(broken.status() == 502 || !broken.complete).isTrue();

		this.upstream.answers(200, "b".repeat(500_000));
		filter((request, next) -> next.exchange(request).delayUntil(ClientResponse::releaseBody));
		assertRefused(get(), 500, "internal_error");
		assertLogged("A filter read the response's body");
	}

	@Test
	void aHeaderThatAFilterWritesReplacesTheClientsInEverySpelling() {
		filter(editing((request) -> request.header("X-User", "ann")
			.header("Authorization", "Bearer ours")
			.header("Accept", "text/html")));
		for (String claimed : List.of("admin", "ann")) {
			get("X-User: " + claimed, "x_user: admin", "Authorization: Bearer theirs", "Accept: text/plain");
			RawMessage sent = this.upstream.last();
			assertThat(Stream.of("x-user", "x_user", "authorization", "accept").map(sent::all))
				.containsExactly(List.of("ann"), List.of(), List.of("Bearer ours"), List.of("text/plain", "text/html"));
		}
	}

	@Test
	void aFilterSeesNothingThatTheRouteWithholdsOrRemoves() {
		List<String> names = new CopyOnWriteArrayList<>();
		this.beans.put("filter", ExchangeFilterFunction.ofRequestProcessor((request) -> {
			request.headers().forEach((name, values) -> names.add(name.toLowerCase(Locale.ROOT)));
			return Mono.just(request);
		}));
		configure(
				"""
						identity-headers: [x-user]
						routes.all: {path: /**, upstream: {url: '$UP', filters: [filter]}, policies: [{type: request-transform, remove-headers: [x-secret]}]}
						""");
		get("X-User: admin", "X-Secret: 1", "X-Other: 1");
		assertThat(names).contains("x-other").doesNotContain("x-user", "x-secret");
	}

	@Test
	void anotherServerGetsItsOwnHostAndNoIdentityHeaderAndIsNotCached() {
		this.upstream.answers(200, "main", "Cache-Control: max-age=60");
		this.other.answers(200, "other", "Cache-Control: max-age=60");
		this.beans.put("filter",
				(ExchangeFilterFunction) (request, next) -> next.exchange((request.headers().getFirst("X-Beta") == null)
						? request : ClientRequest.from(request).url(URI.create(this.other.url() + "/x")).build()));
		configure(
				"""
						routes.all: {path: /x, upstream: {url: '$UP', host: main.test, filters: [filter]}, policies: [cache]}
						routes.told: {path: /told, upstream: '%s', policies: [{type: api-key-auth, keys: [{name: a, key: 0123456789abcdef0123}], identity-header: x-user}]}
						""",
				this.other.url());
		assertThat(get("X-Beta: 1", "X-User: admin").text()).isEqualTo("other");
		assertThat(this.other.last().header("host")).isEqualTo("127.0.0.1:" + this.other.port());
		assertThat(this.other.last().names()).doesNotContain("x-user");
		assertThat(List.of(get().text(), get("X-Beta: 1").text())).containsExactly("main", "other");
		assertThat(this.upstream.last().header("host")).isEqualTo("main.test");
	}

	@Test
	void aConnectionThatAFilterSignsInServesOneClient() {
		filter(editing((request) -> request.header("Authorization", "Negotiate abc")));
		try (RawConnection client = this.gateway.connect()) {
			client.request("GET", "/x", null);
			client.request("GET", "/x", null);
			assertThat(this.upstream.acceptedConnections()).isEqualTo(1);
		}
		await().until(() -> this.upstream.openConnections() == 0);
	}

	@Test
	void sendHooksSeeWhatTheFiltersMade() {
		Policy signing = (exchange, chain) -> {
			exchange.request()
				.beforeSend((url, headers) -> headers.set("X-Signed", url.getPath() + headers.getFirst("X-Key")));
			return chain.next(exchange);
		};
		start(TestGateway.builder()
			.policies(signing)
			.routes(Route.path("/**")
				.to(Upstream.url(this.upstream.url())
					.filters(editing(
							(request) -> request.url(URI.create(this.upstream.url() + "/v2")).header("X-Key", "1"))))));
		get();
		assertThat(this.upstream.last().header("x-signed")).isEqualTo("/v21");
	}

	@Test
	void aPoolMovesOnOnlyIfNothingWasSent() {
		AtomicInteger failures = new AtomicInteger();
		this.beans.put("retrying",
				(ExchangeFilterFunction) (request, next) -> next.exchange(request)
					.doOnError(WebClientRequestException.class, (error) -> failures.incrementAndGet())
					.retryWhen(Retry.max(1)));
		routeTo("urls: ['%s', '$UP'], filters: [retrying]", RawServer.deadUrl());
		assertThat(post("b".repeat(400_000)).status()).isEqualTo(200);
		assertThat(failures).hasValue(2);

		this.beans.put("twice", (ExchangeFilterFunction) (request, next) -> next.exchange(request)
			.then(next.exchange(ClientRequest.from(request).url(URI.create(RawServer.deadUrl())).build())));
		routeTo("urls: ['$UP', '%s'], filters: [twice]", this.other.url());
		assertRefused(post("once"), 502, "upstream_error");
		assertThat(this.other.seen()).isEmpty();
		assertLogged("which a filter chose", "Connection refused");
	}

	@Test
	void errorsKeepTheirMeaning() {
		filter((request, next) -> Mono.error(new GatewayException(402, "pay", "Pay first")));
		assertRefused(get(), 402, "pay");
		filter((request, next) -> Mono.error(new IllegalStateException("bug")));
		assertRefused(get(), 500, "internal_error");
		filter((request, next) -> Mono.empty());
		assertRefused(get(), 500, "internal_error");
		this.upstream.answers(404, "hunter2");
		filter((request, next) -> next.exchange(request).flatMap(ClientResponse::createError));
		assertRefused(this.gateway.get("/x?key=hunter2"), 502, "upstream_error");
		assertLogged("status 404");
		assertThat(this.log.toString()).doesNotContain("hunter2");
	}

	@Test
	void aFilterThatNeverAnswersAndASilentUpstreamAre504() {
		this.upstream.script((connection, request) -> connection.awaitClose());
		for (ExchangeFilterFunction filter : List.<ExchangeFilterFunction>of((request, next) -> Mono.never(),
				COPYING)) {
			this.beans.put("filter", filter);
			routeTo("url: '$UP', filters: [filter], response-timeout: 100ms");
			assertRefused(get(), 504, "gateway_timeout");
		}
	}

	@Test
	void aClientThatLeavesCancelsTheCall() {
		this.upstream.script((connection,
				request) -> connection.reply(200, null, "Transfer-Encoding: chunked").chunk("part").awaitClose());
		filter(mutating((response) -> response.body((body) -> body)));
		try (RawConnection client = this.gateway.connect().head("GET", "/x")) {
			assertThat(client.readHead().status()).isEqualTo(200);
		}
		await().until(() -> this.upstream.openConnections() == 0);
	}

	@Test
	void defaultsApplyUnlessAnUpstreamListsItsOwnAndAReloadChangesThem() {
		this.beans.put("a", ExchangeFilterFunctions.basicAuthentication("a", "a"));
		this.beans.put("b", ExchangeFilterFunctions.basicAuthentication("b", "b"));
		String yaml = """
				upstream-defaults.filters: [%s]
				routes.x: {path: /x, upstream: '$UP', policies: [cache]}
				routes.y: {path: /y, upstream: {url: '$UP', filters: []}}
				""";
		this.upstream.answers(200, "ok", "Cache-Control: max-age=60");
		configure(yaml, "a");
		get();
		this.gateway.get("/y");
		this.gateway.kit().reload(document(yaml, "b"));
		get();
		assertThat(this.upstream.seen()).map((request) -> request.header("authorization"))
			.containsExactly("Basic YTph", null, "Basic Yjpi");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			textBlock = """
					url: '$UP', filters: [filtr] | Did you mean 'filter'
					url: '$UP', filters: [text] | must be a org.springframework.web.reactive.function.client.ExchangeFilterFunction
					url: '$UP', web-client: filter | must be a org.springframework.web.reactive.function.client.WebClient
					local: true, filters: [filter] | called in process does not use
					""")
	void faults(String options, String text) {
		this.beans.putAll(Map.of("filter", COPYING, "text", "text"));
		assertThatRuntimeException().isThrownBy(() -> routeTo(options)).withMessageContaining(text);
	}

}
