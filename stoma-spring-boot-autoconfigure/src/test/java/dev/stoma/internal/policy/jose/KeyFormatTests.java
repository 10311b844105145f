package dev.stoma.internal.policy.jose;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;

import dev.stoma.policy.auth.GenerateJwt;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.core.io.ClassPathResource;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bytes;
import static dev.stoma.testing.Signing.generate;
import static dev.stoma.testing.Signing.jwk;
import static dev.stoma.testing.Signing.pair;
import static dev.stoma.testing.Signing.pem;
import static dev.stoma.testing.Signing.token;

/** The files come from openssl; see make-fixtures.sh beside them. */
class KeyFormatTests extends GatewayFixture {

	private static final String FIXTURES = "classpath:dev/stoma/internal/policy/jose/";

	@ParameterizedTest
	@CsvSource({ "rsa.pub,RS256", "rsa-pkcs1.pub,RS256", "rsa.crt,PS384", "ed.pub,EdDSA" })
	void verifiesWhatOpensslSigned(String key, String algorithm) throws IOException {
		start(JwtAuth.create().publicKey(FIXTURES + key));
		withToken(read(algorithm + ".jwt")).passed();
	}

	@ParameterizedTest
	@CsvSource({ "rsa,PS256", "ec,ES256", "ed,EdDSA" })
	void signsWithOpensslsPrivateKeys(String key, String algorithm) {
		start(GenerateJwt.of(algorithm).privateKey(FIXTURES + key + ".key"),
				JwtAuth.create().publicKey(FIXTURES + key + ".pub").priority(60));
		get("/").passed();
	}

	@Test
	void readsKeysAsPeopleSaveThem(@TempDir Path directory) throws IOException {
		String pem = read("ed.pub");
		Path windows = Files.writeString(directory.resolve("bom.pem"), "\uFEFF" + pem.replace("\n", "\r\n"));
		Path wide = Files.writeString(directory.resolve("wide.pem"), "\uFEFF" + pem, StandardCharsets.UTF_16LE);
		for (String key : List.of(pem.replace("\n", "\\n"), pem.replace("\n", " "), read("rsa.crt") + pem,
				" " + windows + " ", "file:" + wide)) {
			start(JwtAuth.create().publicKey(key));
			withToken(read("EdDSA.jwt")).passed();
		}
		start(JwtAuth.create().secret("base64:" + Base64.getMimeEncoder().encodeToString(bytes(SECRET)) + "\n"));
		withToken(token("'sub':'ann'")).passed();
	}

	@Test
	void saysWhatIsWrongWithAKeyAndNeverQuotesIt() throws IOException {
		String body = read("ed.key").lines().toList().get(1);
		fault(JwtAuth.create().publicKey(pem(generate("RSA", 1024).getPublic()))).contains("2048 bits");
		fault(JwtAuth.create().publicKey(read("ed.key"))).contains("public half").doesNotContain(body);
		fault(JwtAuth.create().secret(read("rsa.pub"))).contains("not a shared secret");
		fault(JwtAuth.create().publicKey(FIXTURES + "absent.pem")).contains("readable file");
		fault(JwtAuth.create().publicKey(read("rsa.pub").substring(0, 90))).contains("whole PEM");
		fault(JwtAuth.create().publicKey("{\"kty\":")).contains("not valid JSON");
		fault(JwtAuth.create().publicKey(jwk(pair("EdDSA"), "'use':'enc'"))).contains("'use'");
		fault(GenerateJwt.of("EdDSA").privateKey(body)).contains("not PEM or JWK").doesNotContain(body);
		fault(GenerateJwt.of("EdDSA").privateKey(read("ed.pub"))).contains("No private key");
		fault(GenerateJwt.of("ES384").privateKey(read("ec.key"))).contains("P-384");
	}

	private static String read(String name) throws IOException {
		return new ClassPathResource(name, KeyFormatTests.class).getContentAsString(StandardCharsets.US_ASCII).strip();
	}

}
