package dev.stoma.internal.policy.anyof;

import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.policy.auth.AnyOf;
import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.policy.auth.BasicAuth;
import dev.stoma.policy.auth.Jws;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.OAuth2;
import dev.stoma.policy.auth.Rbac;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;

import org.springframework.util.unit.DataSize;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.basic;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

class AnyOfTests extends GatewayFixture {

	private static final String API_KEY = "ApiKey realm=\"api\"";

	private final ApiKeyAuth key = ApiKeyAuth.create().key("partner", "k").identityHeader("x-partner");

	private final JwtAuth jwt = JwtAuth.create().secret(SECRET).forwardClaim("sub", "x-user");

	@Test
	void eitherPassesAndAllIdentityHeadersAreStripped() {
		start(AnyOf.of(this.key, this.jwt));
		get("/", "x-api-key: k", "x-user: root").passed();
		assertThat(Stream.of("x-partner", "x-user", "x-api-key").map(this::forwarded)).containsExactly("partner", null,
				null);
		get("/", bearer(token("'sub':'ann'")), "x-api-key: wrong", "x-partner: root").passed();
		assertThat(Stream.of("x-partner", "x-user").map(this::forwarded)).containsExactly(null, "ann");
	}

	@Test
	void theRefusalCarriesEveryChallengeOnce() {
		start(AnyOf.of(this.key, AnyOf.of(OAuth2.create().token("t", Identity.of("a")), this.jwt),
				BasicAuth.create().user("a", "{noop}b")));
		get("/").unauthorized().challenges(API_KEY, BEARER, "Basic realm=\"Restricted\", charset=\"UTF-8\"");
		withToken("wrong").unauthorized()
			.challenges(API_KEY, BEARER + ", error=\"invalid_token\"", "Basic realm=\"Restricted\", charset=\"UTF-8\"");
		withToken(token("'sub':'ann'")).passed();
		get("/", basic("a:b")).passed();
	}

	@Test
	void aFailedAlternativeLeavesNoTrace() {
		AtomicReference<Identity> seen = new AtomicReference<>();
		start(Policy.onResponse((exchange, response) -> seen.set(exchange.identity())).priority(0),
				AnyOf.of(this.jwt.requiredScopes("write").forwardToken(false),
						Jws.create().secret(SECRET).maxBodySize(DataSize.ofBytes(2)), this.key));
		String token = token("'sub':'ann'");
		withToken(token).refused(403, "forbidden");
		assertThat(seen).hasNullValue();
		post("/", "a long body", bearer(token), "X-JWS-Signature: " + token, "x-api-key: k").passed();
		assertThat(caller().name()).isEqualTo("partner");
		assertThat(Stream.of("x-user", "authorization").map(this::forwarded)).containsExactly(null, "Bearer " + token);
		assertThat(this.gateway.upstream().last().text()).isEqualTo("a long body");
	}

	@Test
	void aSkippedOrDisabledAlternativeIsNoPass() {
		start(Policy.onRequest((exchange) -> exchange.identity(Identity.of("earlier"))).priority(0),
				AnyOf.of(this.jwt.enabled(false), this.key.when("path == '/keys'")));
		get("/", "x-api-key: k", bearer(token("'sub':'ann'"))).unauthorized().challenges(API_KEY);
		get("/keys").unauthorized();
		get("/keys", "x-api-key: k", "x-user: root").passed();
		assertThat(forwarded("x-user")).isNull();
	}

	@Test
	void aProviderThatIsDownIsNotTheCallersFault() {
		try (RawServer provider = new RawServer().answers(500, "")) {
			start(AnyOf.of(OAuth2.create().introspectionUrl(provider.url()), this.key));
			withToken("t").refused(502, "introspection_error");
			get("/", bearer("t"), "x-api-key: k").passed();
		}
	}

	@Test
	void theUpstreamsRefusalIsNotTriedAgain() {
		start(AnyOf.of(this.key, this.jwt));
		this.gateway.upstream().next(401);
		assertThat(get("/", "x-api-key: k", bearer(token("'sub':'ann'"))).status()).isEqualTo(401);
		assertThat(this.gateway.upstream().requests()).hasSize(1);
	}

	@Test
	void onlyAuthenticationPoliciesMayBeListed() {
		fault(AnyOf.of(this.key, Rbac.create(), (exchange, chain) -> chain.next(exchange))).contains("policies[1]",
				"policies[2]", "not an authentication policy");
		fault(AnyOf.of()).contains("at least one");
		fault(AnyOf.of(this.key.enabled(false))).contains("at least one");
		fault(AnyOf.of(JwtAuth.create())).contains("exactly one").doesNotContain("not an authentication policy");
	}

}
