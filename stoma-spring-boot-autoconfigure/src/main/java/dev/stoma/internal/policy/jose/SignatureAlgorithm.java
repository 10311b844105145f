package dev.stoma.internal.policy.jose;

import java.security.Key;
import java.security.interfaces.ECKey;
import java.security.interfaces.EdECKey;
import java.security.interfaces.RSAKey;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import javax.crypto.SecretKey;

import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.jwk.Curve;
import dev.stoma.PolicyContext;
import org.jspecify.annotations.Nullable;

/**
 * The signature algorithms, under their JOSE names and, where they have one, their RFC
 * 9421 names. Both standards define the same bytes, so one implementation serves both.
 */
public enum SignatureAlgorithm {

	HS256(Family.HMAC, 256, "hmac-sha256"), HS384(Family.HMAC, 384, null), HS512(Family.HMAC, 512, null),

	RS256(Family.RSA, 256, "rsa-v1_5-sha256"), RS384(Family.RSA, 384, null), RS512(Family.RSA, 512, null),

	PS256(Family.PSS, 256, null), PS384(Family.PSS, 384, null), PS512(Family.PSS, 512, "rsa-pss-sha512"),

	ES256(Family.EC, 256, "ecdsa-p256-sha256"), ES384(Family.EC, 384, "ecdsa-p384-sha384"), ES512(Family.EC, 512, null),

	EdDSA(Family.ED, 512, "ed25519");

	private static final int MIN_RSA_BITS = 2048;

	private static final Map<String, SignatureAlgorithm> BY_JOSE_NAME = Stream.of(values())
		.collect(Collectors.toMap(SignatureAlgorithm::name, Function.identity()));

	private final Family family;

	private final int hashBits;

	private final @Nullable String httpName;

	@SuppressWarnings("ImmutableEnumChecker")
	private final JWSHeader header;

	SignatureAlgorithm(Family family, int hashBits, @Nullable String httpName) {
		this.family = family;
		this.hashBits = hashBits;
		this.httpName = httpName;
		this.header = new JWSHeader(JWSAlgorithm.parse(name()));
	}

	/** The algorithm that a token names, spelled exactly. */
	static @Nullable SignatureAlgorithm named(@Nullable Object joseName) {
		// RFC 9864 gave Ed25519 a name of its own.
		return "Ed25519".equals(joseName) ? EdDSA : BY_JOSE_NAME.get(joseName);
	}

	/** The algorithm of this name, in any case. */
	public static @Nullable SignatureAlgorithm find(@Nullable String name,
			Function<SignatureAlgorithm, @Nullable String> naming) {
		return Stream.of(values())
			.filter((each) -> name != null && (name.trim().equalsIgnoreCase(naming.apply(each))
					|| (each == EdDSA && name.trim().equalsIgnoreCase("Ed25519"))))
			.findFirst()
			.orElse(null);
	}

	/** The algorithm that an option names. */
	public static SignatureAlgorithm configured(PolicyContext context, String option, @Nullable String name,
			Function<SignatureAlgorithm, @Nullable String> naming) {
		SignatureAlgorithm found = find(name, naming);
		if (found != null) {
			return found;
		}
		throw context.fault(option,
				((name != null) ? "'" + name + "' is not supported" : "This option is required") + ". Use one of "
						+ Stream.of(values()).map(naming).filter(Objects::nonNull).collect(Collectors.joining(", ")));
	}

	public @Nullable String httpName() {
		return this.httpName;
	}

	boolean isSymmetric() {
		return this.family == Family.HMAC;
	}

	/** Whether the key is of this algorithm's kind, and strong enough for it. */
	boolean fits(Key key) {
		return switch (this.family) {
			case HMAC -> key instanceof SecretKey && key.getEncoded().length * 8 >= this.hashBits;
			case RSA, PSS -> key instanceof RSAKey rsa && rsa.getModulus().bitLength() >= MIN_RSA_BITS;
			case EC -> key instanceof ECKey ec && curve().equals(Curve.forECParameterSpec(ec.getParams()));
			case ED -> key instanceof EdECKey ed && ed.getParams().getName().equals("Ed25519");
		};
	}

	/** The key that {@link #fits}, in words. */
	String needs() {
		return switch (this.family) {
			case HMAC -> "a secret of at least " + this.hashBits / 8 + " bytes";
			case RSA, PSS -> "an RSA key of at least " + MIN_RSA_BITS + " bits";
			case EC -> "an EC key on " + curve();
			case ED -> "an Ed25519 key";
		};
	}

	/**
	 * A minimal header that names this algorithm, which is all that a signer or a
	 * verifier reads.
	 */
	JWSHeader header() {
		return this.header;
	}

	private Curve curve() {
		return (this == ES256) ? Curve.P_256 : (this == ES384) ? Curve.P_384 : Curve.P_521;
	}

	private enum Family {

		HMAC, RSA, PSS, EC, ED

	}

}
