package dev.stoma.internal.openapi;

import java.util.List;

import dev.stoma.test.TestGateway;
import dev.stoma.test.TestTokens;
import dev.stoma.test.TestUpstream;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class SecurityTests extends OpenApiFixture {

	private static final String DOCUMENT = """
			security: [{token: []}]
			components:
			  securitySchemes:
			    token: {type: http, scheme: bearer}
			    oauth: {type: oauth2, flows: {}}
			    key: {type: apiKey, in: header, name: x-api-key}
			    own: {type: apiKey, in: header, name: x-own}
			paths:
			  /default: {get: {parameters: [{name: n, in: query, schema: {type: integer}}]}}
			  /open: {get: {security: []}}
			  /either: {get: {security: [{oauth: [read, write]}, {key: []}]}}
			  /both: {get: {security: [{oauth: [read], key: []}], parameters: [{name: X-Api-Key, in: header, required: true}]}}
			  /scopes: {get: {security: [{oauth: [write]}, {oauth: [read]}]}}
			  /optional: {get: {security: [{}, {token: []}]}}
			  /role: {get: {security: [{token: [admin]}]}}
			  /theirs: {get: {security: [{own: []}]}}
			  /all-or-none: {get: {security: [{key: [], token: []}, {}]}}
			  /mixed: {get: {security: [{token: []}, {own: []}]}}
			""";

	private static final String MAPPED = "security: {token: customer, oauth: customer, key: partner, own: upstream}";

	private static final String KEY = "x-api-key: the-key-of-a-partner";

	private final TestTokens tokens = TestTokens.hmac(Signing.SECRET).clock(this.clock);

	private TestGateway.Builder secured(String options, String more) {
		return builder(DOCUMENT, options, more)
			.yaml("""
					stoma.definitions:
					  customer: {type: jwt-auth, secret: %s, forward-claims: {sub: x-user}, forward-token: false}
					  partner: {type: api-key-auth, identity-header: x-partner, keys: [{name: acme, key: the-key-of-a-partner}]}
					"""
				.formatted(Signing.SECRET));
	}

	private String token(String... scopes) {
		return "Authorization: " + this.tokens.subject("ann").scopes(scopes).bearer();
	}

	@BeforeEach
	void start() {
		start(secured(MAPPED, ""));
	}

	@Test
	void theDocumentsDefaultAppliesUnlessAnOperationHasItsOwn() {
		get("/api/default").unauthorized().challenges(BEARER);
		get("/api/default", "Authorization: Bearer a.b.c").invalidToken();
		get("/api/default", token()).passed();
		assertThat(forwarded("x-user")).isEqualTo("ann");
		get("/api/open", "x-user: root", "x_partner: root").passed();
		assertThat(this.gateway.upstream().last().request().headers().toString()).doesNotContain("root");
	}

	@Test
	void validationComesAfterAuthentication() {
		get("/api/default?n=x").unauthorized();
		get("/api/default?n=x", token()).refused(400, "validation_failed");
	}

	@Test
	void oneAlternativeIsEnoughAndOnlyItEditsTheRequest() {
		get("/api/either").unauthorized();
		get("/api/either", token("read", "write")).passed();
		assertThat(get("/api/either", token("read")).refused(403, "forbidden").headers().getFirst("WWW-Authenticate"))
			.contains("insufficient_scope", "read write");
		get("/api/either", token("read"), KEY).passed();
		assertThat(caller().name()).isEqualTo("acme");
		assertThat(forwarded("x-user")).isNull();
		get("/api/scopes", token("read")).passed();
		assertThat(forwarded("x-user")).isEqualTo("ann");
		get("/api/scopes", token()).refused(403, "forbidden");
	}

	@Test
	void aCombinationNeedsAllOfItsSchemes() {
		get("/api/both", token("read")).unauthorized();
		get("/api/both", KEY).unauthorized();
		get("/api/both", token(), KEY).refused(403, "forbidden");
		get("/api/both", token("read"), KEY).passed();
		assertThat(List.of(caller().name(), forwarded("x-user"), forwarded("x-partner"))).containsExactly("ann", "ann",
				"acme");
	}

	@Test
	void anEmptyAlternativeAdmitsNoCredentialButNotABadOne() {
		get("/api/optional").passed();
		get("/api/optional", token()).passed();
		assertThat(forwarded("x-user")).isEqualTo("ann");
		get("/api/optional", "Authorization: Bearer a.b.c").unauthorized();
		get("/api/all-or-none", "Authorization: Bearer a.b.c").unauthorized();
	}

	@Test
	void otherSchemesMayListRoles() {
		get("/api/role", token()).refused(403, "forbidden");
		get("/api/role", "Authorization: " + this.tokens.subject("ann").roles("admin").bearer()).passed();
	}

	@Test
	void aSchemeThatIsLeftToTheUpstreamOpensNoOtherWay() {
		get("/api/theirs").passed();
		get("/api/mixed").unauthorized();
		get("/api/mixed", "x-own: k").passed();
		get("/api/mixed", "x-own: k", "Authorization: Bearer a.b.c").unauthorized();
		start(secured(MAPPED.replace("token: customer", "token: upstream"), ""));
		get("/api/mixed", "Authorization: bearer x").passed();
		start(secured(MAPPED.replace("token: customer", "token: upstream").replace("own: upstream", "own: partner"),
				""));
		get("/api/mixed", "Authorization: Basic eDp4").unauthorized();
	}

	@Test
	void aCacheSharesNoAnswerToACredential() {
		start(secured(MAPPED, "policies: [{type: cache, ttl: 1h}]"));
		get("/api/theirs", "x-own: ann").passed();
		get("/api/theirs", "x-own: bob").passed();
		get("/api/default", token()).passed();
		get("/api/default").unauthorized();
		assertThat(this.gateway.upstream().requests()).hasSize(3);
	}

	@Test
	void aFallbackInFrontDoesNotGetRoundIt() {
		TestUpstream spare = new TestUpstream();
		start(secured(MAPPED, "policies: [{type: fallback, priority: 1, on-status: [401], upstream: spare}]")
			.upstream("spare", spare));
		get("/api/default").unauthorized();

		assertThat(spare.requests()).isEmpty();
	}

	@Test
	void theMappingIsChecked() {
		faultOf(secured("security: {token: customer, oauth: customer, key: partner}", "")).contains("1 fault",
				"The scheme 'own'", "GET /theirs", "'upstream'");
		faultOf(secured(MAPPED.replace("token:", "tokn:").replace("partner", "partnr"), ""))
			.contains("Did you mean 'token'?", "Did you mean 'partner'?");
		faultOf(secured(MAPPED.replace("upstream", "limit"), "")
			.yaml("stoma.definitions.limit: {type: rate-limit, max: 1}"))
			.contains("'limit' is not an authentication policy");
		faultOf(secured(MAPPED, "").yaml("stoma.definitions.partner.enabled: false")).contains("'partner' is disabled");
		faultOf(builder("components: {securitySchemes: {a: {type: http}}}\npaths: {/a: {get: {}}}",
				"security: {a: upstream}", ""))
			.contains("No operation asks for this scheme");
	}

}
