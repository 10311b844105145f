package dev.stoma.internal.policy.auth;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.Identity;
import dev.stoma.internal.policy.httpsignature.VerifyHttpSignatureTests;
import dev.stoma.policy.auth.AnyOf;
import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.policy.auth.BasicAuth;
import dev.stoma.policy.auth.Jws;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.OAuth2;
import dev.stoma.policy.auth.VerifyHttpSignature;
import dev.stoma.testing.GatewayFixture;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;

import static dev.stoma.testing.Signing.FOREVER;
import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.basic;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.jwk;
import static dev.stoma.testing.Signing.jws;
import static dev.stoma.testing.Signing.keySet;
import static dev.stoma.testing.Signing.pair;
import static org.assertj.core.api.Assertions.assertThat;

/** No malformed credential gets in, and none makes the gateway fail. */
class MalformedCredentialTests extends GatewayFixture {

	private static final String CLAIMS = "{'sub':'ann'," + FOREVER + "}";

	private final List<String[]> good = new ArrayList<>();

	@BeforeProperty
	void startWithEveryPolicy() {
		this.clock.set(Instant.ofEpochSecond(1_700_000_000));
		start(AnyOf.of(JwtAuth.create().secret(SECRET).forwardClaim("sub", "x-user"),
				JwtAuth.create()
					.publicKey(keySet(jwk(pair("RS256"), ""), jwk(pair("ES256"), ""), jwk(pair("EdDSA"), ""))),
				ApiKeyAuth.create().key("ann", "key-of-ann"), BasicAuth.create().user("ann", "{noop}12345678"),
				OAuth2.create().token("opaque-token", Identity.of("ann")),
				Jws.create().secret(SECRET).payloadSource(Jws.PayloadSource.EMBEDDED),
				VerifyHttpSignature.create()
					.requiredComponents("@path")
					.key(VerifyHttpSignature.Key.of("k", "hmac-sha256").secret(SECRET))));
		Stream
			.concat(Stream.of("HS256", "RS256", "ES256", "EdDSA")
				.map((algorithm) -> bearer(jws(algorithm, null, "", CLAIMS))),
					Stream.of("x-api-key: key-of-ann", basic("ann:12345678"), bearer("opaque-token"),
							"x-jws-signature: " + jws("HS256", null, "", "text")))
			.forEach((line) -> this.good.add(new String[] { line }));
		String[] signature = VerifyHttpSignatureTests.signed(List.of("@path: /"), ";created=" + now() + ";keyid=\"k\"");
		this.good.add(signature);
		this.good.add(new String[] { signature[1], signature[0] });
		this.good.forEach((lines) -> get("/", lines).passed());
	}

	@AfterProperty
	void stop() {
		stopGateway();
	}

	@Property(seed = "9421", tries = 1000)
	void aDamagedCredentialIsRefused(@ForAll("damage") Damage damage) {
		String[] lines = this.good.get(damage.credential % this.good.size()).clone();
		int start = lines[0].indexOf(": ") + 2;
		int at = start + damage.position % (lines[0].length() - start);
		String damaged = lines[0].substring(0, at) + damage.inserted
				+ lines[0].substring(Math.min(at + damage.removed, lines[0].length()));
		boolean harmless = essence(damaged).equals(essence(lines[0]));
		lines[0] = damaged;
		assertThat(get("/", lines).status()).as(damaged).isIn(harmless ? List.of(200, 401) : List.of(401));
	}

	@Property(seed = "7515", tries = 400)
	void signedNonsenseNeverFails(@ForAll("members") String header, @ForAll("members") String claims) {
		String token = jws("HS256", null, header, "{'x':0" + claims + "}");
		assertThat(withToken(token).status()).isIn(claims.contains("'exp':1e18") ? List.of(200, 401) : List.of(401));
		assertThat(get("/", "x-jws-signature: " + token).status()).isIn(200, 401);
	}

	/**
	 * Without what the grammars let vary: a scheme's case, spaces, Base64's spare bits.
	 */
	private static String essence(String line) {
		String bare = Pattern.compile("(?i)^Authorization:\\s*(bearer|basic) ")
			.matcher(line)
			.replaceFirst((scheme) -> scheme.group(1).toLowerCase(Locale.ROOT));
		return bare.replaceAll("\\s", "").replaceFirst("^(Signature:sig=:.{42}).=?:([;,].*)?$", "$1");
	}

	@Provide
	Arbitrary<Damage> damage() {
		Arbitrary<Integer> any = Arbitraries.randomValue((random) -> random.nextInt(10_000));
		return Combinators
			.combine(any, any, Arbitraries.of(0, 1, 1, 2, 7, 9999),
					Arbitraries.strings().withChars("Aa09._-=+/:;,()\"\\?*%{} \t\u00e9\u00ff").ofMaxLength(3))
			.as(Damage::new);
	}

	@Provide
	Arbitrary<String> members() {
		Arbitrary<String> names = Arbitraries.of("alg", "kid", "crit", "b64", "exp", "nbf", "iat", "sub", "iss", "aud",
				"scope", "scp", "roles");
		Arbitrary<String> values = Arbitraries.of("null", "true", "false", "-1", "1e18", "1e9999999999", "0.5", "''",
				"'\\u0000\\ud800'", "[]", "[null,[1],{}]", "['b64']", "{'a':null}", "[".repeat(300), "'");
		return Combinators.combine(names, values)
			.as((name, value) -> ",'" + name + "':" + value)
			.list()
			.ofMaxSize(3)
			.flatMap((members) -> Arbitraries.of("", ",'exp':1e18").map((expiry) -> String.join("", members) + expiry));
	}

	record Damage(int credential, int position, int removed, String inserted) {
	}

}
