package dev.stoma.internal.policy.jose;

import java.security.KeyPair;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;

import dev.stoma.Identity;
import dev.stoma.policy.auth.Jws;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.RawMessage;
import dev.stoma.testing.RawServer;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

import static dev.stoma.testing.Signing.FOREVER;
import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bytes;
import static dev.stoma.testing.Signing.encode;
import static dev.stoma.testing.Signing.generate;
import static dev.stoma.testing.Signing.json;
import static dev.stoma.testing.Signing.jwk;
import static dev.stoma.testing.Signing.jws;
import static dev.stoma.testing.Signing.keySet;
import static dev.stoma.testing.Signing.pair;
import static org.assertj.core.api.Assertions.assertThat;

class KeySetTests extends GatewayFixture {

	private static final KeyPair OLD = generate("EC", 256);

	private static final KeyPair NEW = generate("EC", 256);

	private static final String OLD_KEYS = keySet(jwk(OLD, "'kid':'old'"));

	private static final String NEW_KEYS = keySet(jwk(NEW, "'kid':'new'"));

	private final RawServer provider = new RawServer().answers(200, OLD_KEYS);

	private final JwtAuth auth = JwtAuth.create().jwksUrl(this.provider.url() + "/keys");

	private final String oldToken = signed(OLD, ",'kid':'old'");

	private final String newToken = signed(NEW, ",'kid':'new'");

	@AfterEach
	void stopProvider() {
		this.provider.close();
	}

	@Test
	void anUnknownKeyIdFetchesAgainButNotTwiceInTenSeconds() {
		start(this.auth);
		assertThat(this.provider.seen()).isEmpty();
		withToken(this.oldToken).passed();
		this.provider.answers(200, NEW_KEYS);
		advance(9);
		withToken(this.newToken).invalidToken();
		advance(1);
		withToken(signed(NEW, ",'kid':'old'")).invalidToken();
		assertThat(this.provider.seen()).hasSize(1);
		withToken(this.newToken).passed();
		withToken(this.oldToken).invalidToken();
		assertThat(this.provider.seen()).hasSize(2);
	}

	@Test
	void rememberedTokensSurviveARefetchButNotTheirKey() {
		start(this.auth);
		withToken(this.oldToken).passed();
		Identity first = caller();
		advance(300);
		withToken(signed(OLD, "")).passed();
		withToken(this.oldToken).passed();
		assertThat(caller()).isSameAs(first);
		this.provider.answers(200, NEW_KEYS);
		advance(300);
		withToken(this.oldToken).invalidToken();
	}

	@Test
	void steadyTrafficRefreshesInTheBackground() {
		start(this.auth);
		withToken(this.oldToken).passed();
		this.provider.script((connection, request) -> connection.awaitClose());
		advance(280);
		withToken(this.oldToken).passed();
		Awaitility.await().until(() -> this.provider.seen().size() == 2);
	}

	@Test
	void theLastGoodKeysServeForAnHourOfOutage() {
		start(this.auth);
		withToken(this.oldToken).passed();
		this.provider.answers(503, "down");
		advance(300);
		withToken(this.oldToken).passed();
		advance(3599);
		withToken(this.oldToken).passed();
		withToken(this.newToken).invalidToken();
		advance(1);
		withToken(this.oldToken).refused(502, "jwks_error");
		this.provider.answers(200, OLD_KEYS);
		advance(10);
		withToken(this.oldToken).passed();
	}

	@Test
	void anEmptySetWithdrawsEveryKey() {
		start(this.auth);
		withToken(this.oldToken).passed();
		this.provider.answers(200, keySet());
		advance(300);
		withToken(this.oldToken).refused(502, "jwks_error");
	}

	@Test
	void rubbishRedirectsAndStallsAreA502() {
		start(this.auth.jwksTimeout(Duration.ofSeconds(1)));
		List<RawServer.Script> scripts = List.of((connection, request) -> connection.awaitClose(),
				(connection, request) -> connection.reply(200, "<html>"),
				(connection, request) -> connection.reply(200, ""),
				(connection, request) -> connection.reply(200, "{\"keys\":7}"),
				(connection, request) -> connection.reply(200, OLD_KEYS + " ".repeat(1 << 20)),
				(connection, request) -> connection.reply(302, OLD_KEYS, "Location: /elsewhere"), (connection,
						request) -> connection.send("HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n{").awaitClose(),
				(connection, request) -> connection.reset());
		for (RawServer.Script script : scripts) {
			this.provider.script(script);
			assertThat(withToken(this.oldToken).refused(502, "jwks_error").text()).doesNotContain("127.0.0.1");
			withToken(this.oldToken).refused(502, "jwks_error");
			advance(10);
		}
		// A GET that meets a reset on a reused connection is sent once more.
		assertThat(this.provider.seen()).hasSizeBetween(scripts.size(), scripts.size() + 1)
			.extracting(RawMessage::target)
			.containsOnly("/keys");
		withToken("a.b.c").invalidToken();
	}

	@Test
	void concurrentRequestsShareOneFetch() {
		CountDownLatch arrived = new CountDownLatch(8);
		this.provider.script((connection, request) -> {
			arrived.await();
			connection.reply(200, OLD_KEYS);
		});
		start(counting(arrived), this.auth);
		together(8, () -> withToken(this.oldToken)).forEach((reply) -> reply.join().passed());
		assertThat(this.provider.seen()).hasSize(1);
	}

	@Test
	void triesEveryKeyThatIsFitForTheToken() {
		this.provider.answers(200,
				keySet("7", json("{'kty':'future'}"), json("{'kty':'oct','k':'" + encode(bytes(SECRET)) + "'}"),
						jwk(pair("EdDSA"), "'use':'enc'"), jwk(pair("RS256"), "'alg':'PS256'"), jwk(OLD, "'kid':'old'"),
						jwk(NEW, "'kid':'new'")));
		start(this.auth);
		withToken(signed(NEW, "")).passed();
		withToken(signed(NEW, ",'kid':'new','jku':'" + this.provider.url() + "/other'")).passed();
		withToken(jws("PS256", null, "", "{" + FOREVER + "}")).passed();
		for (String algorithm : List.of("HS256", "RS256", "EdDSA")) {
			withToken(jws(algorithm, null, "", "{" + FOREVER + "}")).invalidToken();
		}
		assertThat(this.provider.seen()).hasSize(1);
	}

	@Test
	void discoversTheKeysOfAnIssuerThatWasDownAtTheStart() {
		String issuer = this.provider.url() + "/realm/";
		String token = jws("ES256", OLD, "", "{'iss':'" + issuer + "'," + FOREVER + "}");
		this.provider.script((connection, request) -> connection.reset());
		start(JwtAuth.create().issuerUri(issuer));
		withToken(token).refused(502, "jwks_error");
		publish("someone-else");
		withToken(token).refused(502, "jwks_error");
		publish(issuer);
		withToken(token).passed();
		withToken(this.oldToken).says("another issuer").invalidToken();
	}

	@Test
	void jwsNamesTheSenderByTheKeyId() {
		start(Jws.create().jwksUrl(this.provider.url()));
		String header = "X-JWS-Signature: " + jws("ES256", OLD, "", "hello");
		post("/", "hello", header).passed();
		assertThat(caller().name()).isEqualTo("old");
		this.provider.answers(500, "");
		advance(4000);
		post("/", "hello", header).refused(502, "jwks_error");
	}

	private void publish(String issuer) {
		advance(10);
		this.provider.script((connection, request) -> connection.reply(200, switch (request.target()) {
			case "/realm/.well-known/openid-configuration" ->
				json("{'issuer':'" + issuer + "','jwks_uri':'" + this.provider.url() + "/certs'}");
			case "/certs" -> OLD_KEYS;
			default -> "";
		}));
	}

	private static String signed(KeyPair pair, String header) {
		return jws("ES256", pair, header, "{" + FOREVER + "}");
	}

}
