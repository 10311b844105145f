package dev.stoma.internal.policy.clientcert;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.policy.auth.ClientCertAuth;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.core.io.ClassPathResource;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

/** Certificates from a trusted proxy. {@code make-fixtures.sh} made them. */
class ClientCertAuthTests extends GatewayFixture {

	static String pem(String name) {
		try {
			return new ClassPathResource(name + ".crt", ClientCertAuthTests.class)
				.getContentAsString(StandardCharsets.US_ASCII);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	static String base64(String name) {
		return pem(name).replaceAll("-----[A-Z ]+-----|\\s", "");
	}

	static byte[] digest(String name) {
		return Digests.sha256(Base64.getDecoder().decode(base64(name)));
	}

	private static String header(String name) {
		return "x-cert: :" + base64(name) + ":";
	}

	private void behindProxy(ClientCertAuth policy, Policy... others) {
		start(TestGateway.builder()
			.trustedProxies("127.0.0.1")
			.policies(Stream.concat(Stream.of(policy.headerName("x-cert")), Stream.of(others)).toArray(Policy[]::new)));
	}

	@Test
	void theFormsOfCommonProxiesGiveTheSameIdentity() {
		behindProxy(ClientCertAuth.create()
			.identityHeader("x-client")
			.forwardClaim("dns", "x-dns")
			.forwardCertificate(true));
		for (String value : List.of(":" + base64("billing") + ":", base64("billing"), Percent.encode(base64("billing")),
				Percent.encode(pem("billing")))) {
			get("/a", "x-cert: " + value, "Client-Cert: :AA==:", "Client-Cert-Chain: :AA==:").passed();
			assertThat(
					Stream.of("x-client", "x-dns", "client-cert", "client-cert-chain", "x-cert").map(this::forwarded))
				.containsExactly("spiffe://shop.test/ns/prod/billing", "billing.shop.test",
						":" + base64("billing") + ":", null, null);
		}
		assertThat(caller().claims()).containsEntry("cn", "billing")
			.containsEntry("subject", "CN=billing,O=Shop")
			.containsEntry("email", List.of("ops@shop.test"))
			.containsEntry("fingerprint", HexFormat.of().formatHex(digest("billing")));
	}

	static Stream<ClientCertAuth> allowLists() {
		return Stream.of(ClientCertAuth.create().allowSubjects("cn=billing, o=Shop"),
				ClientCertAuth.create().allowCommonNames("billing"),
				ClientCertAuth.create().allowDnsNames("*.shop.test"),
				ClientCertAuth.create().allowUris("spiffe://shop.test/ns/prod/*"),
				ClientCertAuth.create().allowEmails("OPS@shop.test"), ClientCertAuth.create()
					.allowFingerprints(HexFormat.ofDelimiter(":").withUpperCase().formatHex(digest("billing"))));
	}

	@ParameterizedTest
	@MethodSource("allowLists")
	void anAllowListRefusesALookAlike(ClientCertAuth policy) {
		behindProxy(policy);
		get("/a", header("billing")).passed();
		get("/a", header("lookalike")).refused(403, "forbidden");
	}

	@Test
	void aMissingMalformedExpiredOrUntrustedCertificateIsRefused() {
		behindProxy(ClientCertAuth.create());
		get("/a").unauthorized().says("is required");
		Stream.of(":", ":AA==:", "%zz", base64("billing") + "," + base64("lookalike"))
			.forEach((value) -> get("/a", "x-cert: " + value).unauthorized().says("malformed"));
		get("/a", header("billing"), header("lookalike")).refused(400, "invalid_request");
		get("/a", header("billing")).passed();
		this.clock.advance(Duration.ofDays(40_000));
		get("/a", header("billing")).unauthorized().says("expired");
		start(TestGateway.builder()
			.trustedProxies("10.0.0.1")
			.policies(ClientCertAuth.create().headerName("x-cert").optional(true)));
		get("/a", header("billing")).passed();
		assertThat(caller()).isNull();
		assertThat(forwarded("x-cert")).isNull();
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void aBoundTokenNeedsItsCertificateOnEveryRequest(boolean acceptBoundTokens) {
		behindProxy(ClientCertAuth.create(), JwtAuth.create().secret(SECRET).acceptBoundTokens(acceptBoundTokens));
		String bound = bearer(token("'sub':'ann','cnf':{'x5t#S256':'" + Signing.encode(digest("billing")) + "'}"));
		get("/a", bound, header("billing")).passed();
		assertThat(caller().name()).isEqualTo("ann");
		get("/a", bound, header("lookalike")).invalidToken();
	}

	@Test
	void faultsNameTheCause() {
		fault(ClientCertAuth.create().headerName("x-cert")).contains("stoma.trusted-proxies");
		fault(ClientCertAuth.create()
			.allowSubjects("O=Shop")
			.allowUris("spiffe://*")
			.allowDnsNames("a*.test")
			.allowFingerprints("abc")
			.nameClaim("sub"))
			.contains("allow.subjects", "allow.uris", "allow.dns-names", "allow.fingerprints", "name-claim");
	}

}
