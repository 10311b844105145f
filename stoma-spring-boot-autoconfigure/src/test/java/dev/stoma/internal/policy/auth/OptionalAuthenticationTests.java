package dev.stoma.internal.policy.auth;

import java.util.List;
import java.util.stream.Stream;

import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.Rbac;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.basic;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** The option {@code optional}, on each authentication policy. */
class OptionalAuthenticationTests extends GatewayFixture {

	private static final String KEY = "{type: api-key-auth, identity-header: x-user, keys: [{name: ann, key: good}]";

	static Stream<Arguments> policies() {
		String jwt = "{type: jwt-auth, secret: '" + SECRET + "', forward-claims: {sub: x-user}";
		return Stream.of(Arguments.of(jwt, bearer(token("'sub':'ann'")), bearer("bad")),
				Arguments.of(KEY, "x-api-key: good", "x-api-key: bad"),
				Arguments.of("{type: basic-auth, identity-header: x-user, users: [{name: ann, password: '{noop}p'}]",
						basic("ann:p"), basic("ann:q")),
				Arguments.of("{type: oauth2, forward-claims: {sub: x-user}, tokens: [{name: ann, token: good}]",
						bearer("good"), bearer("bad")),
				Arguments.of("{type: any-of, policies: [" + jwt + "}, " + KEY + "}]", "x-api-key: good",
						bearer("bad")));
	}

	@ParameterizedTest
	@MethodSource("policies")
	void onlyARequestWithNoCredentialPassesWithNoIdentity(String policy, String good, String bad) {
		startWith(policy + ", optional: true}");
		get("/a", "x-user: root").passed();
		assertThat(caller()).isNull();
		assertThat(forwarded("x-user")).isNull();
		get("/a", good).passed();
		assertThat(forwarded("x-user")).isEqualTo("ann");
		get("/a", bad).unauthorized();
	}

	@ParameterizedTest
	@CsvSource({ "jws, X-JWS-Signature: a.b.c", "verify-http-signature, Signature: sig1=:AA==:" })
	void aSignatureCanBeOptionalToo(String type, String bad) {
		String keys = type.equals("jws") ? "secret: '%s'" : "keys: [{key-id: k, algorithm: hmac-sha256, secret: '%s'}]";
		startWith("{type: " + type + ", optional: true, " + keys.formatted(SECRET) + "}");
		post("/a", "text").passed();
		assertThat(post("/a", "text", bad).status()).isEqualTo(401);
	}

	@Test
	void whatALenientUpstreamWouldTakeForATokenIsNotAnonymous() {
		start(JwtAuth.create().secret(SECRET).optional(true));
		String forged = Signing.part("{'alg':'none'}") + "." + Signing.part("{'sub':'root'}") + ".";
		for (String value : List.of("Bearer\t" + forged, "Token " + forged, forged, "Bearer")) {
			get("/a", "Authorization: " + value).unauthorized();
		}
		get("/a", basic("the:upstream's")).passed();
		start(ApiKeyAuth.create().key("ann", "good").optional(true));
		get("/a", "x_api_key: unchecked").refused(400, "invalid_request");
	}

	@Test
	void rbacStillNeedsAnIdentityAndTheCacheKeepsCallersApart() {
		start(ApiKeyAuth.create().key("ann", "good").optional(true), Rbac.create().when("path == '/own'"),
				CachePolicy.create());
		get("/own").unauthorized().challenges("ApiKey realm=\"api\"");
		assertThat(get("/a", "x-api-key: good").headers().getFirst("x-cache")).isEqualTo("BYPASS");
		assertThat(get("/a").headers().getFirst("x-cache")).isEqualTo("MISS");
		assertThat(get("/a", "x-api-key: good").headers().getFirst("x-cache")).isEqualTo("BYPASS");
	}

	@Test
	void anOptionalAlternativeIsDoubtful() {
		assertThatThrownBy(() -> startWith("{type: any-of, policies: [" + KEY + ", optional: true}]}"))
			.hasMessageContaining("on any-of itself");
	}

	private void startWith(String policy) {
		start(TestGateway.builder().yaml("stoma: {edition: 2, routes: {a: {path: /a, policies: [" + policy + "]}}}"));
	}

}
