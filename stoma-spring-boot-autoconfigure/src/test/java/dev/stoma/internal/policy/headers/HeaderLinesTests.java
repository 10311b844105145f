package dev.stoma.internal.policy.headers;

import java.util.List;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.policy.transform.ResponseTransform;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

class HeaderLinesTests extends GatewayFixture {

	private void start(String policy, GatewayResponse answer) {
		start(TestGateway.builder().yaml("stoma:\n  edition: 2\n  policies:\n    - " + policy));
		this.gateway.upstream().next((exchange) -> Mono.just(answer));
	}

	@Test
	void requestsGainLinesAndParameters() {
		start("{type: request-transform, copy-headers: {x-a: x-b}, add-headers: {x-b: [c, d], x-none: \"#{query('no')}\"}, add-query: {q: 'a&b'}}",
				GatewayResponse.of(200));
		get("/?q=1", "x-a: 1, 2", "x-b: 0");
		GatewayRequest sent = this.gateway.upstream().last().request();
		assertThat(sent.headers("x-b")).containsExactly("0", "1, 2", "c", "d");
		assertThat(sent.headers("x-a")).containsExactly("1, 2");
		assertThat(sent.header("x-none")).isNull();
		assertThat(sent.rawQuery()).isEqualTo("q=1&q=a%26b");
	}

	@Test
	void aParameterThatNamesTheCallerReplacesTheClients() {
		start("{type: request-transform, add-query: {user: '#{principal}'}}", GatewayResponse.of(200));
		get("/?user=root&a=1");
		assertThat(this.gateway.upstream().last().request().rawQuery()).isEqualTo("a=1");
	}

	@Test
	void responsesAreEditedLineByLine() {
		GatewayResponse answer = GatewayResponse.of(404);
		Stream.of("x-first", "x-last", "x-unique")
			.forEach((name) -> answer.addHeader(name, "a").addHeader(name, "a").addHeader(name, "b"));
		answer.addHeader("Set-Cookie", "a=old-old").addHeader("Set-Cookie", "b=old");
		start("{type: response-transform, add-headers: {x-unique: '#{status}'}, replace-headers: {set-cookie: {regex: 'o(ld)', replacement: 'bui$1'}}, "
				+ "dedupe-headers: {x-first: first, x-last: last, x-unique: unique}, status: 200}", answer);
		this.gateway.client()
			.get()
			.uri("/")
			.exchange()
			.expectStatus()
			.isOk()
			.expectHeader()
			.valueEquals("x-first", "a")
			.expectHeader()
			.valueEquals("x-last", "b")
			.expectHeader()
			.valueEquals("x-unique", "a", "b", "404")
			.expectHeader()
			.valueEquals("set-cookie", "a=build-build", "b=build");
	}

	@Test
	void whatIsNotTheWholeAnswerKeepsItsStatus() {
		start("{type: response-transform, status: 200}", GatewayResponse.of(206));
		this.gateway.upstream()
			.next(304)
			.next((exchange) -> Mono.error(new GatewayException(502, "upstream_error", "Down")));
		assertThat(List.of(get("/").status(), get("/").status(), get("/").status())).containsExactly(206, 304, 502);
	}

	@Test
	void mistakesAreReported() {
		fault(ResponseTransform.create()
			.status(101)
			.replaceHeader("x", "a", "$1")
			.dedupeHeader("Content-Length", ResponseTransform.Keep.LAST))
			.contains("from 200 to 599", "no such group", "decides 'Content-Length' itself");
	}

}
