package dev.stoma.internal.policy.httpsignature;

import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Policy;
import dev.stoma.policy.auth.VerifyHttpSignature;
import dev.stoma.policy.auth.VerifyHttpSignature.Key;
import dev.stoma.store.NonceStore;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.Reply;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.base64;
import static dev.stoma.testing.Signing.digest;
import static dev.stoma.testing.Signing.sign;
import static org.assertj.core.api.Assertions.assertThat;

public class VerifyHttpSignatureTests extends GatewayFixture {

	private static final List<String> TARGET = List.of("@method: GET", "@authority: localhost", "@path: /a%20b");

	private static final String PATH = "/a%20b";

	private final VerifyHttpSignature auth = VerifyHttpSignature.create()
		.key(Key.of("k", "hmac-sha256").secret(SECRET).name("acme").roles("partner"));

	@Test
	void aGoodSignatureBecomesTheIdentity() {
		start(this.auth);
		get(PATH, signed(TARGET, fresh() + ";alg=\"hmac-sha256\";x=1.5")).passed();
		assertThat(caller().name() + caller().roles()).isEqualTo("acme[partner]");
		get("http://LOCALHOST:80/?q", signed(List.of("@method: GET", "@target-uri: http://localhost/?q"), fresh()))
			.passed();
		get(PATH, with(signed(plus("x-a: 1, 2"), fresh()), "X-A:  1 ", "x-a: 2")).passed();
	}

	@Test
	void theRefusalSaysWhatToSign() {
		start(this.auth);
		assertThat(invalid(post("/", "x")).headers().getFirst("Accept-Signature"))
			.isEqualTo("sig1=(\"@method\" \"@authority\" \"@path\" \"@query\" \"content-digest\");created");
		invalid(get(PATH + "?admin", signed(TARGET, fresh()))).says("must cover @query");
		invalid(get(PATH, signed(TARGET.subList(0, 2), fresh()))).says("must cover @path");
		invalid(get(PATH, signed(plus("@method: GET"), fresh()))).says("repeats");
		invalid(get(PATH, signed(plus("x-absent: "), fresh()))).says("absent");
		invalid(get(PATH, signed(plus("@status: 200"), fresh()))).says("not supported");
		invalid(get(PATH, with(signed(plus("x-a: 1"), fresh()), "x-a: 1", "Connection: X-A"))).says("Connection");
	}

	@Test
	void unknownKeysAndWrongSignaturesLookAlike() {
		start(this.auth);
		invalid(get("/other", signed(TARGET, fresh()))).says("signature or its key is not accepted");
		invalid(get(PATH, signed(TARGET, fresh().replace("\"k\"", "\"x\""))))
			.says("signature or its key is not accepted");
		invalid(get(PATH, signed(TARGET, fresh() + ";alg=\"ed25519\""))).says("signature or its key is not accepted");
		invalid(get(PATH, signed(TARGET, ";keyid=\"k\""))).says("when it was created");
		invalid(get(PATH, signed(TARGET, ";keyid=\"x\""))).says("when it was created");
	}

	@Test
	void signaturesHoldOnlyWithinTheirTimes() {
		start(this.auth);
		String[] headers = signed(TARGET, fresh());
		String[] brief = signed(TARGET, fresh() + ";expires=" + (now() + 10));
		advance(-31);
		invalid(get(PATH, headers)).says("future");
		advance(70);
		get(PATH, brief).passed();
		advance(1);
		invalid(get(PATH, brief)).says("expired");
		advance(290);
		get(PATH, headers).passed();
		advance(1);
		invalid(get(PATH, headers)).says("too old");
	}

	@Test
	void aBodyNeedsASignedDigestThatMatches() {
		start(this.auth.requiredComponents("@path").maxBodySize(DataSize.ofBytes(8)));
		String sha256 = "sha-256=:" + base64(digest("SHA-256", "body")) + ":";
		post("/", "body", digested("md5=:AA==:, " + sha256)).passed();
		assertThat(this.gateway.upstream().last().text()).isEqualTo("body");
		invalid(post("/", "evil", digested(sha256))).says("does not match");
		invalid(get("/", digested(sha256))).says("does not match");
		invalid(post("/", "body", digested(sha256 + ", sha-512=:AA==:"))).says("does not match");
		invalid(post("/", "body", digested("md5=:AA==:"))).says("sha-256 or sha-512");
		invalid(post("/", "body", with(signed(List.of("@path: /"), fresh()), "Content-Digest: " + sha256)))
			.says("must cover content-digest");
		post("/", "123456789", digested(sha256)).refused(413, "body_too_large");
		assertThat(this.gateway.upstream().requests()).hasSize(1);
	}

	@Test
	void aChunkedBodyNeedsOneTooAndASlowOneCannotOutlastItsNonce() {
		CountDownLatch arrived = new CountDownLatch(1);
		try (LiveGateway live = LiveGateway.of(TestGateway.builder()
			.clock(this.clock)
			.policies(counting(arrived), this.auth.requiredComponents("@path")))) {
			String digest = "content-digest: sha-256=:" + base64(digest("SHA-256", "body")) + ":";
			String[] headers = with(signed(List.of("@path: /", digest), fresh() + ";nonce=\"n\""), digest,
					"Content-Length: 4");
			try (RawConnection slow = live.connect().head("POST", "/", headers)) {
				Awaitility.await().until(() -> arrived.getCount() == 0);
				advance(400);
				assertThat(slow.send("body").response("POST").text()).contains("too old");
			}
			String[] bare = with(signed(List.of("@path: /"), fresh()), "Transfer-Encoding: chunked");
			try (RawConnection connection = live.connect()) {
				assertThat(connection.head("POST", "/", bare).send("0\r\n\r\n").response("POST").status())
					.isEqualTo(200);
				assertThat(connection.head("POST", "/", bare).send("1\r\nx\r\n0\r\n\r\n").response("POST").status())
					.isEqualTo(401);
			}
		}
	}

	@Test
	void aNonceIsSpentOnceAndOnlyByAGoodRequest() {
		start(this.auth.requireNonce(true));
		invalid(get(PATH, signed(TARGET, fresh()))).says("nonce");
		String[] headers = signed(TARGET, fresh() + ";nonce=\"n\"");
		advance(-30);
		invalid(get("/other", headers));
		assertThat(together(6, () -> get(PATH, headers)).stream().map((reply) -> reply.join().status()))
			.containsOnlyOnce(200)
			.containsOnly(200, 401);
		advance(360);
		invalid(get(PATH, headers)).says("used before");
	}

	@Test
	void withoutItsStoreANonceCannotPass() {
		NonceStore down = (key, lifetime) -> Mono.error(new IllegalStateException("full"));
		start(TestGateway.builder().policies(this.auth).bean("nonces", down));
		get(PATH, signed(TARGET, fresh() + ";nonce=\"n\"")).refused(503, "auth_unavailable");
		get(PATH, signed(TARGET, fresh())).passed();
	}

	@Test
	void theFirstKnownKeyCountsUnlessALabelIsGiven() {
		String[] headers = with(new String[] { "Signature-Input: cdn=();keyid=\"other\"", "Signature: cdn=:AA==:" },
				signed(TARGET, fresh()));
		start(VerifyHttpSignature.create()
			.keyResolver((id) -> id.equals("k") ? Mono.just(Key.of(id, "hmac-sha256").secret(SECRET)) : Mono.empty()));
		get(PATH, headers).passed();
		assertThat(caller().name()).isEqualTo("k");
		start(this.auth.label("cdn"));
		invalid(get(PATH, headers));
	}

	@Test
	void theRequestCountsAsTheClientSentIt() {
		start(TestGateway.builder()
			.trustedProxies("10.0.0.0/8")
			.policies(Policy.onRequest((exchange) -> exchange.request().path("/moved")).priority(0), this.auth));
		get(PATH, with(signed(TARGET, fresh()), "X-Forwarded-Host: shop.example")).passed();
		String[] headers = with(signed(List.of("@method: GET", "@target-uri: https://shop.example/"), fresh()),
				"X-Forwarded-Host: shop.example", "X-Forwarded-Proto: https");
		invalid(get("/", headers));
		Reply.of(this.gateway.client("10.0.0.1"), "GET", "/", null, headers).passed();
	}

	@Test
	void faultsStopTheStart() {
		fault(this.auth.key(Key.of("k", "ed25519").secret(SECRET)).requiredComponents("@nope").label("Sig"))
			.contains("same id", "Ed25519 key", "'@nope'", "label");
	}

	private String fresh() {
		return ";created=" + now() + ";keyid=\"k\"";
	}

	private String[] digested(String digests) {
		return with(signed(List.of("@path: /", "content-digest: " + digests), fresh()), "Content-Digest: " + digests);
	}

	/** The two headers for components given as {@code name: value}. */
	public static String[] signed(List<String> components, String parameters) {
		String input = components.stream()
			.map((line) -> "\"" + line.split(": ", 2)[0] + "\"")
			.collect(Collectors.joining(" ", "(", ")")) + parameters;
		String base = components.stream()
			.map((line) -> "\"" + line.replaceFirst(": ", "\": ") + "\n")
			.collect(Collectors.joining()) + "\"@signature-params\": " + input;
		return new String[] { "Signature-Input: sig=" + input,
				"Signature: sig=:" + base64(sign("HS256", null, base)) + ":" };
	}

	private static List<String> plus(String component) {
		return Stream.concat(TARGET.stream(), Stream.of(component)).toList();
	}

	private static String[] with(String[] headers, String... more) {
		return Stream.concat(Stream.of(headers), Stream.of(more)).toArray(String[]::new);
	}

	private static Reply invalid(Reply reply) {
		return reply.refused(401, "signature_invalid");
	}

}
