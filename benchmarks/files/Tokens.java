import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Writes a key set and files of distinct RS256 tokens: {@code Tokens FOLDER NAME=COUNT...}
 * <p>
 * The 2048-bit modulus is a product of many small primes. That makes the key worthless,
 * and signing fast enough for hundreds of thousands of tokens. Verifying costs what it
 * does with any other key.
 */
public class Tokens {

	private static final int BITS = 2048;

	private static final BigInteger EXPONENT = BigInteger.valueOf(65537);

	/** PKCS #1 padding and the SHA-256 DigestInfo, less the hash (RFC 8017, 9.2). */
	private static final byte[] PADDING = HexFormat.of()
		.parseHex("0001" + "ff".repeat(BITS / 8 - 54) + "003031300d060960864801650304020105000420");

	private final SecureRandom random = new SecureRandom();

	private final List<Factor> factors = new ArrayList<>();

	private BigInteger modulus = BigInteger.ONE;

	private Tokens() {
		while (this.modulus.bitLength() < BITS) {
			int missing = BITS - this.modulus.bitLength();
			boolean last = missing < 256;
			BigInteger prime = BigInteger.probablePrime(last ? missing + this.random.nextInt(2) : 128, this.random);
			BigInteger product = this.modulus.multiply(prime);
			BigInteger order = prime.subtract(BigInteger.ONE);
			if (order.gcd(EXPONENT).equals(BigInteger.ONE) && (!last || product.bitLength() == BITS)) {
				this.factors
					.add(new Factor(prime, EXPONENT.modInverse(order), this.modulus, this.modulus.modInverse(prime)));
				this.modulus = product;
			}
		}
	}

	public static void main(String[] args) throws Exception {
		Tokens tokens = new Tokens();
		Files.writeString(Path.of(args[0], "jwks.json"), """
				{"keys":[{"kty":"RSA","kid":"k","use":"sig","alg":"RS256","e":"AQAB","n":"%s"}]}"""
			.formatted(encode(tokens.modulus)));
		for (String file : Arrays.copyOfRange(args, 1, args.length)) {
			String[] nameAndCount = file.split("=");
			Files.write(Path.of(args[0], nameAndCount[0]),
					IntStream.range(0, Integer.parseInt(nameAndCount[1]))
						.parallel()
						.mapToObj(i -> tokens.mint(nameAndCount[0] + "-" + i))
						.toList());
		}
	}

	private String mint(String subject) {
		long expiry = Instant.now().getEpochSecond() + 86_400;
		String signed = encode("{\"alg\":\"RS256\",\"typ\":\"JWT\",\"kid\":\"k\"}") + "."
				+ encode("{\"sub\":\"" + subject + "\",\"scope\":\"read write\",\"exp\":" + expiry + "}");
		byte[] padded = Arrays.copyOf(PADDING, BITS / 8);
		System.arraycopy(sha256(signed), 0, padded, PADDING.length, 32);
		BigInteger message = new BigInteger(1, padded);
		BigInteger signature = BigInteger.ZERO;
		for (Factor factor : this.factors) {
			signature = factor.extend(signature, message);
		}
		return signed + "." + encode(signature);
	}

	private static byte[] sha256(String text) {
		try {
			return MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException(ex);
		}
	}

	private static String encode(BigInteger number) {
		// The extra bit fixes the length; its byte is then dropped.
		return encode(Arrays.copyOfRange(number.setBit(BITS).toByteArray(), 1, BITS / 8 + 1));
	}

	private static String encode(String text) {
		return encode(text.getBytes(StandardCharsets.UTF_8));
	}

	private static String encode(byte[] bytes) {
		return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
	}

	/** A prime of the modulus, with the product of those before it and its inverse. */
	private record Factor(BigInteger prime, BigInteger exponent, BigInteger earlier, BigInteger inverse) {

		/** One step of the Chinese remainder theorem. */
		BigInteger extend(BigInteger signature, BigInteger message) {
			BigInteger residue = message.mod(this.prime).modPow(this.exponent, this.prime);
			BigInteger step = residue.subtract(signature.mod(this.prime)).multiply(this.inverse).mod(this.prime);
			return signature.add(this.earlier.multiply(step));
		}

	}

}
