package dev.stoma.internal.policy.jwt;

import java.security.KeyPair;
import java.util.Arrays;
import java.util.Base64;

import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;

import static dev.stoma.testing.Signing.FOREVER;
import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.jws;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

/** Where else a token may be, and what else it must or may have. */
class TokenOptionsTests extends GatewayFixture {

	private final String token = token("'sub':'ann'");

	@Test
	void requiredClaimsMustMatch() {
		start(JwtAuth.create()
			.secret(SECRET)
			.requiredClaim("hd", "a.test", "b.test")
			.requiredClaim("email_verified", "true"));
		withToken(token("'hd':'b.test','email_verified':true")).passed();
		withToken(token("'hd':['c.test','a.test'],'email_verified':true")).passed();
		withToken(token("'hd':'c.test','email_verified':true")).says("'hd'").invalidToken();
		withToken(token("'hd':'a.test'")).invalidToken();
	}

	@Test
	void aTokenInTheQueryMovesToTheHeader() {
		start(JwtAuth.create().secret(SECRET).tokenQuery("t"));
		assertThat(get("/a?x=1&t=" + this.token).passed().headers().getCacheControl()).isEqualTo("private");
		assertThat(this.gateway.upstream().last().exchange().request().rawQuery()).isEqualTo("x=1");
		assertThat(forwarded("authorization")).isEqualTo("Bearer " + this.token);
		get("/a?t=" + this.token, bearer(this.token)).refused(400, "invalid_request");
	}

	@Test
	void aCookieServesOnlyItsOwnSiteAndNeverPassesUnchecked() {
		start(JwtAuth.create().secret(SECRET).tokenCookie("jwt"));
		String cookie = "Cookie: a=1; jwt=" + this.token;
		get("/a", cookie, "Sec-Fetch-Site: cross-site").passed();
		assertThat(forwarded("cookie")).contains(this.token);
		post("/a", "", cookie, "Sec-Fetch-Site: same-origin").passed();
		assertThat(post("/a", "", cookie, "Sec-Fetch-Site: cross-site").status()).isEqualTo(403);
		get("/a", "Cookie: a=1; jwt=forged", bearer(this.token)).passed();
		assertThat(forwarded("cookie")).isEqualTo("a=1");
		get("/a", cookie + "; jwt=forged").refused(400, "invalid_request");
		start(JwtAuth.create().secret(SECRET).tokenCookie("jwt").forwardToken(false));
		get("/a", "Cookie: jwt=" + this.token).passed();
		assertThat(Arrays.asList(forwarded("cookie"), forwarded("authorization"))).containsOnlyNulls();
	}

	@Test
	void aResponseToACookieStaysOutOfSharedCaches() {
		start(JwtAuth.create().secret(SECRET).tokenCookie("jwt"));
		assertThat(get("/a", "Cookie: jwt=" + this.token).headers().getCacheControl()).isEqualTo("private");
		assertThat(get("/a", bearer(this.token)).headers().getCacheControl()).isNull();
	}

	@Test
	void ed25519HasANameOfItsOwn() {
		KeyPair pair = Signing.pair("EdDSA");
		start(JwtAuth.create().publicKey(Signing.jwk(pair, "'alg':'Ed25519'")).algorithms("Ed25519"));
		withToken(jws("Ed25519", pair, "", "{" + FOREVER + "}")).passed();
	}

	@Test
	void paddedSegmentsAreAnOption() {
		Base64.Encoder padded = Base64.getUrlEncoder();
		String input = padded.encodeToString(Signing.bytes("{\"alg\":\"HS256\" }")) + "."
				+ padded.encodeToString(Signing.bytes("{\"exp\":32503680000}"));
		String signed = input + "." + padded.encodeToString(Signing.sign("HS256", null, input));
		assertThat(signed.split("\\.")).allMatch((segment) -> segment.endsWith("="));
		start(JwtAuth.create().secret(SECRET));
		withToken(signed).invalidToken();
		start(JwtAuth.create().secret(SECRET).allowPadding(true));
		withToken(signed).passed();
		withToken(this.token).passed();
	}

}
