package dev.stoma.internal.policy.httpsignature;

import java.time.Duration;
import java.util.Base64;
import java.util.List;

import dev.stoma.Policy;
import dev.stoma.Priority;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.policy.auth.GenerateHttpSignature;
import dev.stoma.policy.auth.VerifyHttpSignature;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.util.unit.DataSize;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.base64;
import static dev.stoma.testing.Signing.digest;
import static dev.stoma.testing.Signing.pair;
import static dev.stoma.testing.Signing.pem;
import static dev.stoma.testing.Signing.verifies;
import static org.assertj.core.api.Assertions.assertThat;

class GenerateHttpSignatureTests extends GatewayFixture {

	private final GenerateHttpSignature signer = GenerateHttpSignature.of("k", "hmac-sha256").secret(SECRET);

	@ParameterizedTest
	@CsvSource({ "hmac-sha256,HS256", "rsa-pss-sha512,PS512", "rsa-v1_5-sha256,RS256", "ecdsa-p256-sha256,ES256",
			"ecdsa-p384-sha384,ES384", "ed25519,EdDSA" })
	void theJdkVerifiesTheRequestAsItArrives(String algorithm, String jose) {
		GenerateHttpSignature options = GenerateHttpSignature.of("k", algorithm);
		try (RawServer service = new RawServer()) {
			start(TestGateway.builder()
				.routes(Route.path("/api/**")
					.id("api")
					.policy(jose.startsWith("HS") ? options.secret(SECRET)
							: options.privateKey(pem(pair(jose).getPrivate())))
					.to(Upstream.url(service.url() + "/v1").stripPrefix("/api"))));
			post("/api/a%2Cb?x=%7e", "body").passed();
			RawMessage sent = service.last();
			String input = "(\"@method\" \"@authority\" \"@path\" \"@query\" \"content-digest\");created=" + now()
					+ ";keyid=\"k\";alg=\"" + algorithm + "\"";
			String digest = "sha-256=:" + base64(digest("SHA-256", "body")) + ":";
			String base = """
					"@method": POST
					"@authority": 127.0.0.1:%d
					"@path": /v1/a%%2Cb
					"@query": ?x=%%7e
					"content-digest": %s
					"@signature-params": %s""".formatted(service.port(), digest, input);
			assertThat(List.of(sent.header("signature-input"), sent.header("content-digest"), sent.text()))
				.containsExactly("sig1=" + input, digest, "body");
			assertThat(verifies(jose, base, Base64.getDecoder().decode(sent.header("signature").split(":")[1])))
				.isTrue();
		}
	}

	@Test
	void anotherGatewayAcceptsEveryAttempt() {
		VerifyHttpSignature verifier = VerifyHttpSignature.create()
			.requireNonce(true)
			.key(VerifyHttpSignature.Key.of("k", "hmac-sha256").secret(SECRET));
		Policy twice = (exchange, chain) -> exchange.request()
			.body()
			.buffer(DataSize.ofKilobytes(1))
			.then(chain.next(exchange))
			.then(chain.next(exchange));
		try (LiveGateway other = LiveGateway.of(TestGateway.builder().policies(verifier))) {
			start(TestGateway.builder()
				.policies(twice.priority(Priority.RETRY),
						this.signer.nonce(true)
							.expires(Duration.ofMinutes(1))
							.components("@method", "@target-uri", "@scheme", "@request-target", "Host",
									"Content-Length", "x-a"))
				.routes(Route.path("/**").id("all").to(Upstream.url(other.url()))));
			post("/x?y", "body", "x-a: 1", "X-A: 2").passed();
			assertThat(other.kit().upstream().requests()).hasSize(2);
			assertThat(other.kit().upstream().last().header("signature-input"))
				.matches(".*;expires=" + (now() + 60) + ";nonce=\"[0-9a-f]{32}\"");
			post("/x", "body").refused(400, "signature_component_missing").says("x-a");
		}
	}

	@Test
	void otherLabelsAreKeptAndRubbishIsNot() {
		start(this.signer.components("@query"));
		get("/", "Signature: cdn=:AA==:, sig1=:AA==:", "Signature-Input: cdn=(\"a\");b, sig1=()").passed();
		String[] expected = VerifyHttpSignatureTests.signed(List.of("@query: ?"),
				";created=" + now() + ";keyid=\"k\";alg=\"hmac-sha256\"");
		assertThat(forwarded("signature-input"))
			.isEqualTo(expected[0].replace("Signature-Input: sig", "cdn=(\"a\");b, sig1"));
		assertThat(forwarded("signature")).isEqualTo(expected[1].replace("Signature: sig", "cdn=:AA==:, sig1"));
		get("/", "Signature: x=\"").passed();
		assertThat(forwarded("signature")).startsWith("sig1=:");
	}

	@Test
	void onlyADigestNeedsTheBodyToFit() {
		start(this.signer.maxBodySize(DataSize.ofBytes(2)));
		post("/", "body").refused(413, "body_too_large");
		start(this.signer.contentDigest(false));
		post("/", "body").passed();
		assertThat(forwarded("content-digest")).isNull();
	}

	@Test
	void aBodyThatChangesAfterwardsIsNotSent() {
		start(this.signer, Policy.onRequest((exchange) -> exchange.request().body().setText("changed")));
		post("/", "body").refused(500, "internal_error");
		assertThat(this.gateway.upstream().requests()).isEmpty();
	}

	@Test
	void faultsStopTheStart() {
		fault(GenerateHttpSignature.of("é", "HS256").components("@path", "@PATH", "connection")).contains("ASCII",
				"twice", "Hop-by-hop", "hmac-sha256");
	}

}
