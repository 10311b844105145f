package dev.stoma.internal.policy.jwt;

import java.security.interfaces.EdECPrivateKey;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;

import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.policy.auth.GenerateJwt;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.encode;
import static dev.stoma.testing.Signing.jwk;
import static dev.stoma.testing.Signing.pair;
import static dev.stoma.testing.Signing.part;
import static dev.stoma.testing.Signing.pem;
import static dev.stoma.testing.Signing.token;
import static dev.stoma.testing.Signing.verifies;
import static org.assertj.core.api.Assertions.assertThat;

class GenerateJwtTests extends GatewayFixture {

	private final GenerateJwt mint = GenerateJwt.of("HS256").secret(SECRET);

	@ParameterizedTest
	@ValueSource(strings = { "HS512", "RS256", "PS384", "ES256", "ES512", "EdDSA" })
	void theJdkVerifiesWhatIsMinted(String algorithm) {
		GenerateJwt options = GenerateJwt.of(algorithm).keyId("k1");
		start(algorithm.startsWith("HS") ? options.secret(SECRET)
				: options.privateKey(pem(pair(algorithm).getPrivate())));
		get("/", "Authorization: one", "Authorization: two").passed();
		String[] parts = forwarded("authorization").substring("Bearer ".length()).split("\\.");
		assertThat(verifies(algorithm, parts[0] + "." + parts[1], Base64.getUrlDecoder().decode(parts[2]))).isTrue();
		assertThat(minted(0)).isEqualTo(Map.of("alg", algorithm, "typ", "JWT", "kid", "k1"));
		assertThat(minted(1)).containsOnlyKeys("iat", "exp", "jti");
		assertThat(this.gateway.upstream().last().request().headers("authorization")).hasSize(1);
	}

	@Test
	void aJwkBringsItsOwnKeyId() {
		byte[] seed = ((EdECPrivateKey) pair("EdDSA").getPrivate()).getBytes().orElseThrow();
		start(GenerateJwt.of("eddsa")
			.privateKey(jwk(pair("EdDSA"), "'kid':'own','d':'" + encode(seed) + "'"))
			.headerName("x-token")
			.tokenPrefix(""));
		get("/").passed();
		assertThat(Claims.parse(Base64.getUrlDecoder().decode(forwarded("x-token").split("\\.")[0])))
			.isEqualTo(Map.of("alg", "EdDSA", "typ", "JWT", "kid", "own"));
	}

	@Test
	void claimsKeepTheirTypesAndTheReservedOnesStayOurs() {
		start(JwtAuth.create().secret(SECRET),
				this.mint.issuer("gateway")
					.audience("orders")
					.claim("roles", "#{claim('roles')}")
					.claim("note", "#{query('n')}")
					.claim("absent", "#{claim('x')}")
					.claim("tier", 1)
					.claims((exchange) -> Mono.just(Map.of("tier", 2, "exp", 9_999_999_999L, "iss", "me"))));
		get("/?n=%22,%22admin%22:true", bearer(token("'sub':'zoë','roles':['a']"))).passed();
		Map<String, Object> first = minted(1);
		assertThat(first)
			.containsAllEntriesOf(Map.of("sub", "zoë", "roles", List.of("a"), "note", "\",\"admin\":true", "tier", 2,
					"iss", "gateway", "aud", "orders"))
			.hasSize(9);
		assertThat(first.get("exp")).hasToString(Long.toString(now() + 300));
		withToken(token("'exp':" + (now() + 7))).passed();
		assertThat(minted(1).get("exp")).hasToString(Long.toString(now() + 7));
		assertThat(minted(1).get("jti")).isNotEqualTo(first.get("jti"));
	}

	@Test
	void aFailedTemplateSendsNothing() {
		start(this.mint.claim("n", "#{1 / query('zero').length()}"));
		get("/?zero=").refused(500, "internal_error");
		assertThat(this.gateway.upstream().requests()).isEmpty();
	}

	@Test
	void faultsStopTheStart() {
		fault(this.mint.claim("exp", 1).expiresIn(Duration.ZERO)).contains("'exp' cannot be set", "expires-in");
		fault(GenerateJwt.of("RS256").secret(SECRET)).contains("an RSA key").doesNotContain(SECRET);
		fault(GenerateJwt.of("HS256")).contains("exactly one of secret, private-key");
	}

	private Map<String, Object> minted(int part) {
		return Claims.parse(Base64.getUrlDecoder()
			.decode(forwarded("authorization").substring("Bearer ".length()).split("\\.")[part]));
	}

}
