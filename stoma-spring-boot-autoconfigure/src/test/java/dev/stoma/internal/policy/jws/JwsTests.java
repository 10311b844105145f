package dev.stoma.internal.policy.jws;

import java.util.List;

import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.policy.auth.Jws;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;

import org.springframework.util.unit.DataSize;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.encode;
import static dev.stoma.testing.Signing.jws;
import static dev.stoma.testing.Signing.part;
import static dev.stoma.testing.Signing.sign;
import static org.assertj.core.api.Assertions.assertThat;

class JwsTests extends GatewayFixture {

	private static final String HEADER = "X-JWS-Signature: ";

	private final Jws auth = Jws.create().secret(SECRET);

	@Test
	void theSignatureCoversTheBody() {
		start(this.auth.maxBodySize(DataSize.ofBytes(8)).name("partner"));
		String attached = HEADER + jws("HS256", null, "", "héllo");
		String detached = attached.replaceFirst("\\..*\\.", "..");
		post("/", "héllo", attached).passed();
		post("/", "héllo", detached, "X-JWS-Payload: forged").passed();
		assertThat(this.gateway.upstream().last().text()).isEqualTo("héllo");
		assertThat(caller().name()).isEqualTo("partner");
		assertThat(forwarded("x-jws-payload")).isNull();
		post("/", "other", detached).refused(401, "jws_invalid");
		post("/", "other", attached).refused(401, "jws_invalid");
		get("/", attached).refused(401, "jws_invalid");
		post("/", "héllo").refused(401, "jws_missing");
		post("/", "123456789", detached).refused(413, "body_too_large");
	}

	@Test
	void anUnencodedPayloadMustBeDeclaredCritical() {
		start(this.auth);
		post("/", "a.b", unencoded(",'crit':['b64']")).passed();
		post("/", "a.b", unencoded("")).refused(401, "jws_invalid");
	}

	@Test
	void anEmbeddedPayloadKeepsToItsTimesAndCanBeForwarded() {
		start(this.auth.payloadSource(Jws.PayloadSource.EMBEDDED).forwardPayload(true));
		get("/", HEADER + jws("HS256", null, "", "{'to':\n'zoë'}")).passed();
		assertThat(forwarded("x-jws-payload")).isEqualTo("{\"to\":\"zo%C3%AB\"}");
		for (String payload : List.of("", "{'exp':" + (now() - 30) + "}", "{'nbf':" + (now() + 31) + "}",
				"{'exp':1,'exp':1}")) {
			get("/", HEADER + jws("HS256", null, "", payload)).refused(401, "jws_invalid");
		}
	}

	@Test
	void anEarlierIdentityStays() {
		start(ApiKeyAuth.create().key("ann", "k"), this.auth);
		post("/", "x", "x-api-key: k", HEADER + jws("HS256", null, "", "x")).passed();
		assertThat(caller().name()).isEqualTo("ann");
	}

	@Test
	void onlyAnEmbeddedPayloadCanBeForwarded() {
		fault(this.auth.forwardPayload(true)).contains("payload-source: embedded");
	}

	private static String unencoded(String more) {
		String header = part("{'alg':'HS256','b64':false" + more + "}");
		return HEADER + header + ".." + encode(sign("HS256", null, header + ".a.b"));
	}

}
