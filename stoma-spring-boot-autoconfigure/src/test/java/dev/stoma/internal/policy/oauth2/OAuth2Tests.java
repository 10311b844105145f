package dev.stoma.internal.policy.oauth2;

import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;

import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.policy.auth.OAuth2;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static dev.stoma.testing.Signing.basic;
import static dev.stoma.testing.Signing.digest;
import static dev.stoma.testing.Signing.json;
import static org.assertj.core.api.Assertions.assertThat;

class OAuth2Tests extends GatewayFixture {

	private final RawServer provider = new RawServer();

	private final OAuth2 auth = OAuth2.create().introspectionUrl(this.provider.url() + "/introspect");

	@AfterEach
	void stopProvider() {
		this.provider.close();
	}

	@Test
	void asksTheProviderEachTime() {
		start(this.auth.client("my id", "p:w%").forwardClaim("ext.org", "x-org").forwardToken(false));
		replies("'active':true,'username':'ann','client_id':'app','scope':'read','roles':['admin'],'ext':{'org':'acme'}");
		withToken("a&b=c+").passed();
		RawMessage call = this.provider.last();
		assertThat(call.method() + " " + call.text()).isEqualTo("POST token=a%26b%3Dc%2B&token_type_hint=access_token");
		assertThat("Authorization: " + call.header("authorization")).isEqualTo(basic("my+id:p%3Aw%25"));
		assertThat(call.header("content-type")).startsWith("application/x-www-form-urlencoded");
		assertThat(List.of(caller().name(), caller().roles(), caller().scopes())).containsExactly("ann",
				Set.of("admin"), Set.of("read"));
		assertThat(forwarded("x-org")).isEqualTo("acme");
		assertThat(forwarded("authorization")).isNull();
		String userIssuer = caller().issuer();
		replies("'active':true,'client_id':'ann'");
		withToken("a&b=c+").passed();
		assertThat(caller().issuer()).isNotEqualTo(userIssuer);
		replies("'active':false");
		withToken("a&b=c+").invalidToken();
		get("/").unauthorized().challenges(BEARER);
	}

	@Test
	void checksWhatTheReplySays() {
		start(this.auth.issuer("idp").audience("shop").requiredScopes("read"));
		String good = "'active':true,'iss':'idp','aud':'shop','scope':'read'";
		replies(good + ",'exp':" + (now() - 29));
		withToken("t").passed();
		for (String reply : List.of(good + ",'exp':" + (now() - 30), good + ",'nbf':" + (now() + 31),
				good.replace("idp", "x"), good.replace("shop", "x"))) {
			replies(reply);
			withToken("t").invalidToken();
		}
		replies(good.replace("read", "list"));
		withToken("t").refused(403, "forbidden");
	}

	@Test
	void rubbishRedirectsAndStallsAreA502AndAreNotKept() {
		start(this.auth.cacheTtl(Duration.ofMinutes(1)).introspectionTimeout(Duration.ofSeconds(1)));
		String active = json("{'active':true}");
		for (RawServer.Script script : List.<RawServer.Script>of((connection, request) -> connection.awaitClose(),
				(connection, request) -> connection.reply(200, json("{'active':'true'}")),
				(connection, request) -> connection.reply(200, json("{'active':false,'active':true}")),
				(connection, request) -> connection.reply(200, "[]"),
				(connection, request) -> connection.reply(401, active),
				(connection, request) -> connection.reply(204, null),
				(connection, request) -> connection.reply(307, active, "Location: /elsewhere"),
				(connection, request) -> connection.reply(200, active + " ".repeat(1 << 20)),
				(connection, request) -> connection.reset())) {
			this.provider.script(script);
			withToken("t").refused(502, "introspection_error");
		}
		assertThat(this.provider.seen()).extracting(RawMessage::target).containsOnly("/introspect");
		replies("'active':true");
		withToken("t").passed();
	}

	@Test
	void answersAreKeptUntilTheTtlOrTheExpiry() {
		start(this.auth.cacheTtl(Duration.ofMinutes(1)));
		replies("'active':true");
		withToken("long").passed();
		replies("'active':true,'exp':" + (now() + 20));
		withToken("short").passed();
		replies("'active':false");
		advance(19);
		withToken("short").passed();
		advance(1);
		withToken("short").invalidToken();
		advance(39);
		withToken("long").passed();
		advance(1);
		withToken("long").invalidToken();
		replies("'active':true");
		advance(9);
		withToken("long").invalidToken();
		advance(1);
		withToken("long").passed();
	}

	@Test
	void concurrentLookUpsShareOneCall() {
		CountDownLatch arrived = new CountDownLatch(8);
		this.provider.script((connection, request) -> {
			arrived.await();
			connection.reply(200, json("{'active':true}"));
		});
		start(counting(arrived), this.auth);
		together(8, () -> withToken("t")).forEach((reply) -> reply.join().passed());
		assertThat(this.provider.seen()).hasSize(1);
	}

	@Test
	void localSourcesMeetTheSameChecks() {
		Identity reader = Identity.of("ann").scopes(List.of("read"));
		Map<String, Identity> known = Map.of("good", reader, "weak", Identity.of("bob"));
		for (OAuth2 local : List.of(OAuth2.create().validator((token) -> Mono.justOrEmpty(known.get(token))),
				OAuth2.create()
					.token("weak", Identity.of("bob"))
					.tokenSha256(HexFormat.of().formatHex(digest("SHA-256", "good")), reader))) {
			start(local.requiredScopes("read"));
			withToken("good").passed();
			withToken("weak").refused(403, "forbidden");
			withToken("other").invalidToken();
		}
	}

	@Test
	void aQueryTokenIsRemovedAndTheResponseMadePrivate() {
		start(OAuth2.create().token("t", Identity.of("ann")).tokenLocation(OAuth2.TokenLocation.QUERY));
		assertThat(get("/?access_token=t&a=1").passed().headers().getCacheControl()).isEqualTo("private");
		assertThat(this.gateway.upstream().last().request().rawQuery()).isEqualTo("a=1");
		this.gateway.upstream()
			.always((exchange) -> Mono.just(GatewayResponse.text("ok")
				.header("Cache-Control", "Public, no-cache=\"a, b\", s-maxage=9, max-age=5")));
		assertThat(get("/?access_token=t").headers().getCacheControl())
			.isEqualTo("private, no-cache=\"a, b\", max-age=5");
		withToken("t").unauthorized().challenges(BEARER);
	}

	@Test
	void faultsStopTheStart() {
		fault(this.auth.token("t", Identity.of("ann")))
			.contains("exactly one of introspection-url, tokens, validator-bean");
		fault(OAuth2.create().introspectionUrl("https://id:hunter2@127.0.0.1/")).contains("no user name")
			.doesNotContain("hunter2");
	}

	private void replies(String members) {
		this.provider.answers(200, json("{" + members + "}"));
	}

}
