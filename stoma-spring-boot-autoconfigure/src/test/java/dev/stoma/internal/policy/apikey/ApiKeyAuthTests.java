package dev.stoma.internal.policy.apikey;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

import dev.stoma.Identity;
import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.bytes;
import static dev.stoma.testing.Signing.digest;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

class ApiKeyAuthTests extends GatewayFixture {

	private final ApiKeyAuth auth = ApiKeyAuth.create()
		.key("ann", "k-ann", "admin")
		.key("zoë", "clé\n")
		.keySha256("ann", HexFormat.of().withUpperCase().formatHex(digest("SHA-256", "k-next")));

	@Test
	void aKnownKeyBecomesTheIdentityAndGoesNoFurther() {
		start(this.auth.identityHeader("x-user"));
		get("/", "X-Api-Key: k-ann", "x-user: root").passed();
		assertThat(caller().roles()).containsExactly("admin");
		assertThat(forwarded("x-user")).isEqualTo("ann");
		assertThat(forwarded("x-api-key")).isNull();
		get("/", "X-Api-Key: k-next").passed();
		get("/", "X-Api-Key: " + new String(bytes("clé"), StandardCharsets.ISO_8859_1)).passed();
		assertThat(forwarded("x-user")).isEqualTo("zo%C3%AB");
	}

	@Test
	void otherKeysAreRefused() {
		start(this.auth);
		get("/?key=k-ann").unauthorized().challenges("ApiKey realm=\"api\"");
		get("/", "X-Api-Key: K-ANN").unauthorized().challenges("ApiKey realm=\"api\"");
		get("/", "X-Api-Key: " + HexFormat.of().formatHex(digest("SHA-256", "k-next"))).unauthorized();
		get("/", "X-Api-Key: k-ann", "X-Api-Key: k-ann").refused(400, "invalid_request");
	}

	@Test
	void theQueryIsTheFallback() {
		start(this.auth.queryParam("key"));
		get("/?a=%7e&k%65y=cl%C3%A9&b").passed();
		assertThat(this.gateway.upstream().last().request().rawQuery()).isEqualTo("a=%7e&b");
		get("/?key=other", "X-Api-Key: k-ann").passed();
		assertThat(this.gateway.upstream().last().request().query("key")).isNull();
		get("/?key=k-ann", "X-Api-Key: wrong").unauthorized();
		get("/?key=k-ann&key=x").refused(400, "invalid_request");
	}

	@Test
	void aValidatorDecidesAndItsFailureIsA500() {
		start(ApiKeyAuth.create().forwardCredentials(true).validator((key) -> switch (key) {
			case "good" -> Mono.just(Identity.of("ann")).publishOn(Schedulers.parallel());
			case "boom" -> throw new IllegalStateException("The database is down");
			default -> Mono.empty();
		}));
		get("/", "X-Api-Key: good").passed();
		assertThat(forwarded("x-api-key")).isEqualTo("good");
		assertThat(caller().issuer()).isNotNull();
		get("/", "X-Api-Key: bad").unauthorized();
		get("/", "X-Api-Key: boom").refused(500, "internal_error");
	}

	@Test
	void aLaterIdentityReplacesAnEarlierOneAndBothMustPass() {
		start(this.auth.identityHeader("x-user"), JwtAuth.create().secret(SECRET).forwardClaim("email", "x-user"));
		get("/", "X-Api-Key: k-ann").unauthorized();
		get("/", "X-Api-Key: k-ann", bearer(token("'sub':'bob'"))).passed();
		assertThat(caller().name()).isEqualTo("bob");
		assertThat(forwarded("x-user")).isNull();
	}

	@Test
	void faultsStopTheStart() {
		fault(ApiKeyAuth.create()).contains("exactly one of keys, validator-bean");
		fault(this.auth.key("bob", "k-next").key("", " ").keySha256("c", "abc"))
			.contains("keys[3]", "same key", "keys[4].name", "keys[4].key", "64 hexadecimal")
			.doesNotContain("k-next");
	}

}
