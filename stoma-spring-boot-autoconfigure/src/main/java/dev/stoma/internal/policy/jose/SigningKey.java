package dev.stoma.internal.policy.jose;

import java.security.Key;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPrivateKey;
import java.security.interfaces.RSAPublicKey;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

import javax.crypto.SecretKey;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.JWSVerifier;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.ECDSASigner;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.MACVerifier;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.util.Base64URL;
import dev.stoma.internal.support.Memoized;
import org.jspecify.annotations.Nullable;

/** One half of a key pair, or a secret, with the Nimbus signer or verifier for it. */
public final class SigningKey {

	private final @Nullable String id;

	private final Key material;

	private final Set<SignatureAlgorithm> algorithms = EnumSet.allOf(SignatureAlgorithm.class);

	private final Supplier<JWSSigner> signer = Memoized.of(this::createSigner);

	private final Supplier<JWSVerifier> verifier = Memoized.of(this::createVerifier);

	private SigningKey(@Nullable String id, Key material, @Nullable String onlyAlgorithm) {
		this.id = id;
		this.material = material;
		this.algorithms.removeIf((each) -> !each.fits(material)
				|| (onlyAlgorithm != null && each != SignatureAlgorithm.named(onlyAlgorithm)));
	}

	public static SigningKey of(Key material) {
		return new SigningKey(null, material, null);
	}

	static SigningKey of(@Nullable String id, Key material, @Nullable String onlyAlgorithm) {
		return new SigningKey(id, material, onlyAlgorithm);
	}

	/** The JWK's {@code kid}. */
	public @Nullable String id() {
		return this.id;
	}

	/** What the key may be used with; empty if it is too weak or of an unknown kind. */
	public Set<SignatureAlgorithm> algorithms() {
		return this.algorithms;
	}

	public byte[] sign(SignatureAlgorithm algorithm, byte[] input) {
		try {
			return this.signer.get().sign(algorithm.header(), input).decode();
		}
		catch (JOSEException ex) {
			throw new IllegalStateException("The key cannot sign with " + algorithm, ex);
		}
	}

	/** A JWS in compact form. */
	public String signJws(JWSHeader header, byte[] payload) {
		try {
			JWSObject jws = new JWSObject(header, new Payload(payload));
			jws.sign(this.signer.get());
			return jws.serialize();
		}
		catch (JOSEException ex) {
			throw new IllegalStateException("The key cannot sign with " + header.getAlgorithm(), ex);
		}
	}

	public boolean verifies(SignatureAlgorithm algorithm, byte[] input, Base64URL signature) {
		try {
			return this.algorithms.contains(algorithm)
					&& this.verifier.get().verify(algorithm.header(), input, signature);
		}
		catch (JOSEException ex) {
			return false;
		}
	}

	private JWSSigner createSigner() {
		try {
			if (this.material instanceof SecretKey) {
				return new MACSigner(this.material.getEncoded());
			}
			if (this.material instanceof ECPrivateKey key) {
				return new ECDSASigner(key);
			}
			return (this.material instanceof RSAPrivateKey key) ? new RSASSASigner(key) : new JdkEd25519(this.material);
		}
		catch (JOSEException ex) {
			throw new IllegalStateException("The key cannot sign", ex);
		}
	}

	private JWSVerifier createVerifier() {
		try {
			if (this.material instanceof SecretKey) {
				return new MACVerifier(this.material.getEncoded());
			}
			if (this.material instanceof ECPublicKey key) {
				return new ECDSAVerifier(key);
			}
			return (this.material instanceof RSAPublicKey key) ? new RSASSAVerifier(key)
					: new JdkEd25519(this.material);
		}
		catch (JOSEException ex) {
			throw new IllegalStateException("The key cannot verify", ex);
		}
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof SigningKey key && Objects.equals(this.id, key.id) && this.material.equals(key.material)
				&& this.algorithms.equals(key.algorithms);
	}

	@Override
	public int hashCode() {
		return Objects.hash(this.id, this.algorithms);
	}

	@Override
	public String toString() {
		return "a key for " + this.algorithms;
	}

}
