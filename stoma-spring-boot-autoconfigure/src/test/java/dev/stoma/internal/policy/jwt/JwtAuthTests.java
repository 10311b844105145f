package dev.stoma.internal.policy.jwt;

import java.nio.charset.StandardCharsets;
import java.security.KeyPair;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

import dev.stoma.Identity;
import dev.stoma.Route;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.Rbac;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static dev.stoma.testing.Signing.FOREVER;
import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.basic;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.encode;
import static dev.stoma.testing.Signing.generate;
import static dev.stoma.testing.Signing.json;
import static dev.stoma.testing.Signing.jwk;
import static dev.stoma.testing.Signing.jws;
import static dev.stoma.testing.Signing.keySet;
import static dev.stoma.testing.Signing.pair;
import static dev.stoma.testing.Signing.part;
import static dev.stoma.testing.Signing.pem;
import static dev.stoma.testing.Signing.sign;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

class JwtAuthTests extends GatewayFixture {

	private static final String ANN = "{'sub':'ann'," + FOREVER + "}";

	private final JwtAuth auth = JwtAuth.create().secret(SECRET);

	@ParameterizedTest
	@ValueSource(strings = { "HS256", "HS384", "HS512", "RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256",
			"ES384", "ES512", "EdDSA" })
	void verifiesWhatTheJdkSigned(String algorithm) {
		String token = jws(algorithm, null, "", ANN);
		for (JwtAuth policy : algorithm.startsWith("HS") ? List.of(this.auth)
				: List.of(JwtAuth.create().publicKey(pem(pair(algorithm).getPublic())),
						JwtAuth.create().publicKey(jwk(pair(algorithm), "")))) {
			start(policy);
			withToken(token).passed();
			assertThat(caller().name()).isEqualTo("ann");
			withToken(token.replace(part(ANN), part(ANN.replace("ann", "eve")))).invalidToken();
			withToken(token + "AAAA").invalidToken();
		}
	}

	@Test
	void asksForAToken() {
		start(this.auth);
		get("/").unauthorized().challenges(BEARER);
		get("/", basic("a:b")).unauthorized().challenges(BEARER);
		get("/", "Authorization: Bearer" + token("'sub':'a'")).unauthorized().challenges(BEARER);
		get("/", "Authorization: bEARER   " + token("'sub':'a'")).passed();
		get("/", bearer(token("'sub':'a'")), bearer(token("'sub':'b'"))).refused(400, "invalid_request");
	}

	@Test
	void readsABareTokenFromAnotherHeaderAndCanWithholdIt() {
		start(this.auth.headerName("X-Token").tokenPrefix("").forwardToken(false).nameClaim("user.id"));
		get("/", "x-token: " + token("'user':{'id':7}")).passed();
		assertThat(caller().name()).isEqualTo("7");
		assertThat(forwarded("x-token")).isNull();
	}

	@Test
	void refusesTheKnownTricks() {
		start(JwtAuth.create()
			.publicKey(keySet(jwk(pair("RS256"), ""), jwk(pair("ES256"), "")))
			.algorithms("rs256", "ES256"));
		withToken(jws("RS256", null, "", ANN)).passed();
		withToken(part("{'alg':'none'}") + "." + part(ANN) + ".").invalidToken();
		withToken(jws("HS256", null, "", ANN)).invalidToken();
		withToken(jws("PS256", null, "", ANN)).invalidToken();
		withToken(jws("RS256", null, ",'crit':['x'],'x':1", ANN)).invalidToken();
		withToken(jws("RS256", null, ",'crit':[]", ANN)).invalidToken();
		withToken(part("{'alg':'ES256'}") + "." + part(ANN) + "." + encode(new byte[64])).invalidToken();
		KeyPair own = generate("EC", 256);
		withToken(jws("ES256", own, ",'jwk':" + jwk(own, ""), ANN)).invalidToken();
		withToken(jws("RS256", null, "", ANN) + "==").invalidToken();
	}

	@ParameterizedTest
	@ValueSource(strings = { "{}", "[]", "null", "{'exp':'32503680000'}", "{'exp':null}", "{'exp':1e999999999}",
			"{'exp':-1e18}", "{'exp':1,'exp':32503680000}", "{'exp':32503680000,'nbf':'0'}",
			"{'exp':32503680000,'nbf':1e18}", "{'exp':32503680000} x" })
	void refusesSignedButUnsoundClaims(String claims) {
		start(this.auth);
		withToken(jws("HS256", null, "", claims)).invalidToken();
	}

	@Test
	void refusesTokensThatAreTooLongOrNotUtf8() {
		start(this.auth);
		withToken(token("'pad':'" + "x".repeat(12_000) + "'")).passed();
		withToken(token("'pad':'" + "x".repeat(12_400) + "'")).invalidToken();
		String input = part("{'alg':'HS256'}") + "."
				+ encode(json(ANN.replace("ann", "zoë")).getBytes(StandardCharsets.ISO_8859_1));
		withToken(input + "." + encode(sign("HS256", null, input))).invalidToken();
	}

	@Test
	void evenARememberedTokenHoldsOnlyWithinItsTimes() {
		start(this.auth);
		String token = token("'nbf':" + (now() + 31) + ",'exp':" + (now() + 60));
		withToken(token).says("not valid yet").invalidToken();
		advance(1);
		withToken(token).passed();
		Identity first = caller();
		advance(88);
		withToken(token).passed();
		assertThat(caller()).isSameAs(first);
		advance(1);
		withToken(token).says("expired").invalidToken();
	}

	@Test
	void expiryCanBeOptionalAndTheCacheOff() {
		start(this.auth.requireExp(false).cacheMaxEntries(0).clockSkew(Duration.ZERO));
		String token = jws("HS256", null, "", "{}");
		withToken(token).passed();
		Identity first = caller();
		withToken(token).passed();
		assertThat(caller()).isNotSameAs(first);
		withToken(token("'exp':" + now())).invalidToken();
	}

	@Test
	void checksIssuerAudienceAndScopes() {
		start(this.auth.issuer("idp").audience("shop", "admin").requiredScopes("read", "write"));
		withToken(token("'iss':'idp','aud':['x',null,'shop'],'scope':'write read'")).passed();
		withToken(token("'iss':'idp','aud':'admin','scp':['read','write']")).passed();
		withToken(token("'iss':'IDP','aud':'shop','scope':'read write'")).invalidToken();
		withToken(token("'iss':'idp','aud':'shop other','scope':'read write'")).invalidToken();
		withToken(token("'iss':'idp','scope':'read write'")).invalidToken();
		withToken(token("'iss':'idp','aud':'shop','scope':'read'")).refused(403, "forbidden")
			.challenges(BEARER + ", error=\"insufficient_scope\", scope=\"read write\"");
	}

	@Test
	void forwardsClaimsAsSafeText() {
		start(this.auth.forwardClaim("sub", "x-user")
			.forwardClaim("groups", "x-groups")
			.forwardClaim("org", "x-org")
			.forwardClaim("org.id", "x-org-id")
			.forwardClaim("none", "x-none"));
		get("/", bearer(token("'sub':'zoë\\r\\nx: 1','groups':['a','b'],'org':{'id':1.50},'none':null")),
				"x-none: forged", "Connection: x-user")
			.passed();
		assertThat(Stream.of("x-user", "x-groups", "x-org", "x-org-id", "x-none").map(this::forwarded))
			.containsExactly("zo%C3%AB%0D%0Ax: 1", "a,b", "{\"id\":1.50}", "1.50", null);
		assertThat(forwarded("authorization")).startsWith("Bearer ");
	}

	@Test
	void identityHeadersAreStrippedWhenThePolicyIsSkipped() {
		start(this.auth.forwardClaim("sub", "x-user-id").skip("true"));
		get("/", "X-User-Id: root", "x_user_id: root").passed();
		assertThat(Stream.of("x-user-id", "x_user_id").map(this::forwarded)).containsOnlyNulls();
	}

	@Test
	void policiesShareNeitherTokensNorIssuers() {
		start(TestGateway.builder()
			.routes(Route.path("/a").id("a").policy(this.auth),
					Route.path("/b").id("b").policy(JwtAuth.create().publicKey(pem(pair("EdDSA").getPublic())))));
		String claims = "{'sub':'ann','iss':'idp'," + FOREVER + "}";
		get("/a", bearer(jws("HS256", null, "", claims))).passed();
		String issuer = caller().issuer();
		get("/b", bearer(jws("HS256", null, "", claims))).invalidToken();
		get("/b", bearer(jws("EdDSA", null, "", claims))).passed();
		assertThat(caller().issuer()).isNotEqualTo(issuer);
		get("/a", bearer(token("'sub':'ann','iss':'other'"))).passed();
		assertThat(caller().issuer()).isNotEqualTo(issuer);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			resource_access.shop.roles | 'resource_access':{'shop':{'roles':['admin']}},'scope':'openid read'
			roles                      | 'roles':'staff, admin','scope':'read'
			""")
	void readsRolesFromAPathOrFromText(String rolesClaim, String claims) {
		start(this.auth.rolesClaim(rolesClaim), Rbac.create().roles("admin").permissions("read"));
		withToken(token(claims)).passed();
		withToken(token(claims.replace("admin", "guest"))).refused(403, "forbidden");
		withToken(token(claims.replace("read", "list"))).refused(403, "forbidden");
	}

	@Test
	void faultsStopTheStart() {
		fault(JwtAuth.create()).contains("exactly one of secret, public-key, jwks-url, issuer-uri");
		fault(JwtAuth.create().secret("tiny-Secret")).contains("32 bytes").doesNotContain("tiny-Secret");
		fault(JwtAuth.create().secret("x".repeat(32)).algorithms("HS512")).contains("64 bytes");
		fault(JwtAuth.create().secret(SECRET).algorithms("none")).contains("'none' is not supported");
		fault(JwtAuth.create().jwksUrl("ftp://127.0.0.1/keys")).contains("http or https");
		fault(JwtAuth.create().jwksUrl("https://127.0.0.1/keys").algorithms("HS256")).contains("key set is public");
		fault(this.auth.audience()
			.requiredScopes("a b")
			.forwardClaim("sub", "Authorization")
			.forwardClaim("a", "Host")
			.clockSkew(Duration.ofSeconds(-1)))
			.contains("audience", "required-scopes", "already uses", "'Host'", "clock-skew");
	}

}
