package dev.stoma.internal.policy.callout;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.policy.traffic.CalloutHandler;
import dev.stoma.policy.traffic.HttpCallout;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;
import org.springframework.web.reactive.function.client.ClientRequest;

import static org.assertj.core.api.Assertions.assertThat;

class HttpCalloutTests extends TrafficFixture {

	private HttpCallout callout() {
		return HttpCallout.of(this.other.url() + "/check");
	}

	@Test
	void aReplyEnrichesTheRequest() {
		start(yaml("""
				{type: http-callout, url: "OTHER/u/#{query('u')}?v=#{query('u')}", method: post, \
				headers: {Authorization: "#{header('authorization')}"}, body: {user: "#{query('u')}"}, \
				set-attributes: {plan: "#{json('a.plan')}"}, require: "json('ok')", \
				set-headers: {x-plan: "#{attr('plan')} #{attr('callout.status')}", x-none: "#{json('no')}", \
				Authorization: "#{responseHeader('x-token')}"}}"""));
		this.other.answers(201, "{\"ok\":true,\"a\":{\"plan\":\"gold\"}}", JSON, "x-token: inner");
		passed(get("/?u=a/b%26%22", "Authorization: outer", "Cookie: a=1", "x-none: forged", "x_plan: forged"));
		RawMessage call = this.other.last();
		assertThat(call.method() + " " + call.target()).isEqualTo("POST /u/a%2Fb%26%22?v=a%2Fb%26%22");
		assertThat(call.text()).isEqualTo("{\"user\":\"a/b&\\\"\"}");
		assertThat(call.all("content-type")).containsExactly("application/json");
		assertThat(call.header("authorization")).isEqualTo("outer");
		assertThat(call.names()).doesNotContain("cookie");
		assertThat(this.upstream.last().header("x-plan")).isEqualTo("gold 201");
		assertThat(this.upstream.last().all("authorization")).containsExactly("inner");
		assertThat(this.upstream.last().names()).doesNotContain("x-none", "x_plan");
		refused(get("/?u=.."), 400, "invalid_request");
		assertThat(this.other.seen()).hasSize(1);
	}

	@Test
	void valuesAreEscapedForTheTypeOfATextBody() {
		start(java(callout().method("POST")
			.header("content-type", "application/x-www-form-urlencoded")
			.body("token=#{query('t')}")));
		passed(get("/?t=a%26admin=1"));
		assertThat(this.other.last().text()).isEqualTo("token=a%26admin%3D1");
		start(java(callout().method("POST").header("Content-Type", "application/json").body("[\"#{query('t')}\"]")));
		passed(get("/?t=%22,%22"));
		assertThat(this.other.last().text()).isEqualTo("[\"\\\",\\\"\"]");
	}

	@Test
	void denialsAreRelayedWithoutTheirText() {
		start(java(callout().denyStatuses(401).require("json('banned') != true")));
		this.other.answers(401, "secret", "WWW-Authenticate: Bearer", "Retry-After: 3", "Set-Cookie: a=1");
		RawMessage response = get("/");
		refused(response, 401, "callout_denied");
		assertThat(response.text()).doesNotContain("secret");
		assertThat(response.names()).contains("www-authenticate", "retry-after").doesNotContain("set-cookie");
		for (String reply : List.of("{\"banned\":true}", "<html>", "")) {
			this.other.answers(200, reply);
			refused(get("/"), 403, "callout_denied");
		}
		assertThat(this.upstream.seen()).isEmpty();
		this.other.answers(204, null);
		passed(get("/"));
	}

	@Test
	void failuresAbort() {
		start(java(callout().maxResponseSize(DataSize.ofBytes(4))));
		passed(get("/"));
		assertThat(this.other.last().names()).doesNotContain("transfer-encoding");
		for (Runnable answer : List.<Runnable>of(() -> this.other.answers(403, ""),
				() -> this.other.answers(302, "", "Location: " + this.upstream.url()),
				() -> this.other.answers(200, "12345"), this.other::close)) {
			answer.run();
			refused(get("/"), 502, "callout_failed");
		}
		assertThat(this.upstream.seen()).hasSize(1);
	}

	@Test
	void theTimeoutCoversTheBody() {
		start(java(callout().timeout(Duration.ofMillis(100))));
		this.other.script((connection, request) -> connection.reply(200, null, CHUNKED).chunk("a").awaitClose());
		refused(get("/"), 502, "callout_failed");
	}

	@Test
	void carryingOnStillStripsHeadersAndAppliesRequire() {
		this.other.close();
		start(yaml("{type: request-transform, set-headers: {x-status: \"#{attr('callout.status')}\"}}")
			.policies(callout().abortOnFailure(false).setHeader("x-user", "a").setHeader("Authorization", "a")));
		passed(get("/", "x-user: forged", "Authorization: forged"));
		assertThat(this.upstream.last().header("x-status")).isEqualTo("0");
		assertThat(this.upstream.last().names()).doesNotContain("x-user", "authorization");
		start(java(callout().abortOnFailure(false).require("json('ok')")));
		refused(get("/"), 403, "callout_denied");
	}

	@Test
	void aHandlerTakesPartButCannotFailOpen() {
		List<Throwable> errors = new CopyOnWriteArrayList<>();
		start(yaml("{type: http-callout, url: 'OTHER', handler-bean: handler}").bean("handler", new CalloutHandler() {
			@Override
			public Mono<Void> prepare(GatewayExchange exchange, ClientRequest.Builder call) {
				call.header("x-own", "1");
				if (exchange.request().query("elsewhere") != null) {
					call.url(URI.create(HttpCalloutTests.this.upstream.url()));
				}
				return Mono.empty();
			}

			@Override
			public Mono<Void> onReply(GatewayExchange exchange, GatewayResponse reply) {
				return reply.body()
					.text(DataSize.ofKilobytes(1))
					.doOnNext((text) -> exchange.request().header("x-reply", text))
					.then();
			}

			@Override
			public Mono<Void> onError(GatewayExchange exchange, Throwable error) {
				return Mono.fromRunnable(() -> errors.add(error));
			}
		}));
		passed(get("/"));
		assertThat(this.other.last().header("x-own")).isEqualTo("1");
		assertThat(this.upstream.last().header("x-reply")).isEqualTo("ok");
		refused(get("/?elsewhere"), 500, "internal_error");
		this.other.answers(500, "");
		refused(get("/"), 502, "callout_failed");
		assertThat(errors).hasSize(1);
	}

	@Test
	void mistakesFailStartUp() {
		faults("{type: http-callout, url: \"http://auth#{query('h')}/\", body: a, deny-statuses: [500]}",
				"must be literal", "has no body", "400 to 499");
	}

}
