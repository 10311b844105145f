package dev.stoma.internal.policy.jwt;

import java.util.stream.Stream;

import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.OAuth2;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

import static dev.stoma.testing.Signing.FOREVER;
import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.jws;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

/** Which issuers {@code jwt-auth} accepts, and how it finds their keys. */
class SeveralIssuersTests extends GatewayFixture {

	private final OpenIdProvider provider = new OpenIdProvider(this.clock);

	@AfterEach
	void stopProvider() {
		this.provider.close();
	}

	@Test
	void eachIssuerHasItsOwnKeysAudienceAndClaims() {
		start(JwtAuth.create()
			.audience("api")
			.issuers(JwtAuth.Issuer.of("staff").secret(SECRET).rolesClaims("groups", "realm.roles"),
					JwtAuth.Issuer.of().issuerUri(this.provider.url()).audience("shop").nameClaim("email")));
		withToken(token("'iss':'staff','aud':'api','sub':'ann','groups':['a'],'realm':{'roles':['b']}")).passed();
		assertThat(caller().roles()).containsExactlyInAnyOrder("a", "b");
		withToken(providers("'iss':'" + this.provider.url() + "','aud':'shop','email':'bo@x'")).passed();
		assertThat(caller().name()).isEqualTo("bo@x");
		withToken(providers("'iss':'" + this.provider.url() + "','aud':'api'")).invalidToken();
		withToken(providers("'iss':'staff','aud':'api'")).invalidToken();
		withToken(token("'iss':'" + this.provider.url() + "','aud':'shop'")).invalidToken();
		withToken(token("'iss':['staff'],'aud':'api'")).says("another issuer");
	}

	@Test
	void anIssuersKeysAreFetchedOnlyForItsOwnTokens() {
		start(JwtAuth.create()
			.issuers(JwtAuth.Issuer.of().issuerUri(this.provider.url()),
					JwtAuth.Issuer.of("b").publicKey(Signing.pem(Signing.pair("RS256").getPublic()))));
		withToken(jws("RS256", null, "", "{'iss':'b'," + FOREVER + "}")).passed();
		withToken(jws("RS256", null, "", "{'iss':'c'," + FOREVER + "}")).invalidToken();
		assertThat(this.provider.calls).isEmpty();
	}

	@Test
	void anIssuerMayHaveSpellingsOrTenantsOrAComma() {
		start(TestGateway.builder().yaml("""
				stoma:
				  edition: 2
				  routes: {a: {path: /}}
				  policies:
				    - type: jwt-auth
				      issuers:
				      - {secret: SECRET, issuer: ["https://accounts.test", accounts.test]}
				      - {secret: SECRET, issuer: "https://login.test/{tenantid}/v2.0", tenants: [t1]}
				      - {secret: SECRET, issuer: "CN=a,O=b"}
				""".replace("SECRET", "'" + SECRET + "'")));
		Stream.of("'https://accounts.test'", "'accounts.test'", "'CN=a,O=b'", "'https://login.test/t1/v2.0','tid':'t1'")
			.forEach((issuer) -> withToken(token("'iss':" + issuer)).passed());
		Stream
			.of("'CN=a'", "'https://login.test/t2/v2.0'", "'https://login.test/{tenantid}/v2.0'",
					"'https://login.test/t1/v2.0','tid':'t2'")
			.forEach((issuer) -> withToken(token("'iss':" + issuer)).invalidToken());
	}

	@Test
	void keysComeFromTheInternalAddressAndFromOAuthMetadata() {
		this.provider.publishAs("https://id.invalid/realm");
		this.provider.fail("/openid-configuration", 404, "");
		start(JwtAuth.create().issuerUri(this.provider.url()).issuer("https://id.invalid/realm"));
		withToken(providers("'iss':'https://id.invalid/realm'")).passed();
		assertThat(this.provider.calls).endsWith("/.well-known/oauth-authorization-server/realm", "/realm/keys");
	}

	@Test
	void introspectionFindsItsEndpoint() {
		this.provider.metadata.put("introspection_endpoint", this.provider.url() + "/introspect");
		this.provider.fail("/introspect", 200, "{'active':true,'sub':'ann'}");
		start(OAuth2.create().issuerUri(this.provider.url()).client("gw", "s"));
		withToken("one").passed();
		withToken("two").passed();
		assertThat(this.provider.calls).containsExactly("/realm/.well-known/openid-configuration", "/realm/introspect",
				"/realm/introspect");
	}

	@Test
	void faultsNameTheEntry() {
		fault(JwtAuth.create().secret(SECRET).issuer("https://x/{tenantid}")).contains("'tenants'",
				"anyone can create one");
		fault(JwtAuth.create().issuers(JwtAuth.Issuer.of().secret(SECRET))).contains("issuers[0].issuer");
		fault(JwtAuth.create().issuers(JwtAuth.Issuer.of("a").secret(SECRET), JwtAuth.Issuer.of("a").secret(SECRET)))
			.contains("issuers[1]", "same issuer");
		fault(JwtAuth.create().secret(SECRET).issuers(JwtAuth.Issuer.of("a").secret(SECRET))).contains("in each entry");
	}

	private String providers(String claims) {
		return jws("ES256", this.provider.keys, "", "{" + claims + "," + FOREVER + "}");
	}

}
