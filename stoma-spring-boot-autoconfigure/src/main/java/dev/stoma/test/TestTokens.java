package dev.stoma.test;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.interfaces.RSAPublicKey;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * Mints JWTs for tests, as an identity provider with one key would.
 */
public final class TestTokens {

	private final JWSHeader header;

	private final JWSSigner signer;

	private final @Nullable RSAKey publicKey;

	private final Clock clock;

	private TestTokens(JWSHeader header, JWSSigner signer, @Nullable RSAKey publicKey, Clock clock) {
		this.header = header;
		this.signer = signer;
		this.publicKey = publicKey;
		this.clock = clock;
	}

	/**
	 * Signs with HS256. The secret is 32 bytes or more of text, or {@code base64:...}.
	 */
	public static TestTokens hmac(String secret) {
		try {
			return new TestTokens(new JWSHeader(JWSAlgorithm.HS256), new MACSigner(secret.startsWith("base64:")
					? Base64.getDecoder().decode(secret.substring(7)) : secret.getBytes(StandardCharsets.UTF_8)), null,
					Clock.systemUTC());
		}
		catch (JOSEException ex) {
			throw new IllegalArgumentException("The secret must have at least 32 bytes", ex);
		}
	}

	/** Signs with RS256 and a new key; see {@link #publicKey()} and {@link #jwks()}. */
	public static TestTokens rsa() {
		try {
			KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA");
			generator.initialize(2048);
			KeyPair pair = generator.generateKeyPair();
			RSAKey key = new RSAKey.Builder((RSAPublicKey) pair.getPublic()).keyIDFromThumbprint().build();
			return new TestTokens(new JWSHeader.Builder(JWSAlgorithm.RS256).keyID(key.getKeyID()).build(),
					new RSASSASigner(pair.getPrivate()), key, Clock.systemUTC());
		}
		catch (GeneralSecurityException | JOSEException ex) {
			throw new IllegalStateException("Could not make an RSA key", ex);
		}
	}

	/** Returns a minter with the same key that dates its tokens by this clock. */
	public TestTokens clock(Clock clock) {
		return new TestTokens(this.header, this.signer, this.publicKey, clock);
	}

	/** The public key as PEM, for {@code public-key}. */
	public String publicKey() {
		try {
			return "-----BEGIN PUBLIC KEY-----\n"
					+ Base64.getMimeEncoder(64, new byte[] { '\n' }).encodeToString(rsaKey().toPublicKey().getEncoded())
					+ "\n-----END PUBLIC KEY-----\n";
		}
		catch (JOSEException ex) {
			throw new IllegalStateException("Could not encode the key", ex);
		}
	}

	/** The key set as JSON, to serve at a {@code jwks-url}. */
	public String jwks() {
		return new JWKSet(rsaKey()).toString();
	}

	private RSAKey rsaKey() {
		return Objects.requireNonNull(this.publicKey, "A secret has no public key. Use TestTokens.rsa()");
	}

	/** Starts a token for a subject, issued now and valid for an hour. */
	public Token subject(String subject) {
		return new Token().claim("sub", subject);
	}

	/** The claims of one token. */
	public final class Token {

		private final Map<String, Object> claims = new LinkedHashMap<>();

		private final Instant issued = TestTokens.this.clock.instant();

		private Token() {
			this.claims.put("iat", this.issued.getEpochSecond());
			expiresIn(Duration.ofHours(1));
		}

		/**
		 * Sets a claim to text, a number, a boolean, a list or a map; null removes it.
		 */
		public Token claim(String name, @Nullable Object value) {
			this.claims.compute(name, (key, old) -> value);
			return this;
		}

		/** Sets {@code iss}. */
		public Token issuer(String issuer) {
			return claim("iss", issuer);
		}

		/** Sets {@code aud}. */
		public Token audience(String... audience) {
			return claim("aud", List.of(audience));
		}

		/** Sets {@code roles}. */
		public Token roles(String... roles) {
			return claim("roles", List.of(roles));
		}

		/** Sets {@code scope}. */
		public Token scopes(String... scopes) {
			return claim("scope", String.join(" ", scopes));
		}

		/** Sets {@code exp}. A negative time makes an expired token. */
		public Token expiresIn(Duration lifetime) {
			return claim("exp", this.issued.plus(lifetime).getEpochSecond());
		}

		/** The signed token. */
		public String sign() {
			try {
				JWSObject token = new JWSObject(TestTokens.this.header, new Payload(Json.text(this.claims)));
				token.sign(TestTokens.this.signer);
				return token.serialize();
			}
			catch (JOSEException ex) {
				throw new IllegalStateException("Could not sign the token", ex);
			}
		}

		/** The signed token as the value of an {@code Authorization} header. */
		public String bearer() {
			return "Bearer " + sign();
		}

	}

}
