package dev.stoma.internal.policy.auth;

import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.DocsExample;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.RawServer;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static dev.stoma.testing.Signing.FOREVER;
import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.json;
import static dev.stoma.testing.Signing.jwk;
import static dev.stoma.testing.Signing.jws;
import static dev.stoma.testing.Signing.keySet;
import static dev.stoma.testing.Signing.pair;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class AuthYamlTests extends GatewayFixture {

	@Test
	void theManualsProviderExampleAdmitsEachProvidersTokens() throws IOException {
		String example = DocsExample.of(getClass());
		Map<String, String> shapes = Map.of("keycloak",
				"'aud':['account','shop'],'realm_access':{'roles':['admin']},'scope':'openid read'", "auth0",
				"'aud':'shop','https://shop.example/roles':['admin'],'permissions':['read']", "entra",
				"'aud':'shop','oid':'1','roles':['admin'],'scp':'User.Read read'", "cognito",
				"'client_id':'shop','token_use':'access','cognito:groups':['admin'],'scope':'read'");
		try (RawServer provider = new RawServer(); RawServer service = new RawServer()) {
			provider.script((connection, request) -> connection.reply(200,
					request.target().equals("/keys") ? keySet(jwk(pair("RS256"), ""))
							: json("{'issuer':'%s','jwks_uri':'%1$s/keys'}".formatted(provider.url()))));
			start(TestGateway.builder()
				.yaml(example)
				.property("ISSUER", provider.url())
				.property("UPSTREAM", service.url()));
			shapes.forEach((name, shape) -> {
				String claims = "{'iss':'" + provider.url() + "'," + FOREVER + "," + shape + "}";
				get("/" + name, bearer(jws("RS256", null, "", claims))).passed();
				get("/" + name, bearer(jws("RS256", null, "", claims.replace("admin", "guest")))).refused(403,
						"forbidden");
				assertThat(
						get("/" + name, bearer(jws("RS256", null, "", claims.replace("'shop'", "'other'")))).status())
					.isIn(401, 403);
			});
		}
	}

	@Test
	void claimNamesAndAnEmptyPrefixArriveAsTyped() {
		start(yaml(
				"""
						{type: jwt-auth, secret: "${SECRET}", token-prefix: "", forward-claims: {"https://shop.example/Tenant": x-tenant, org.id: x-org}},
						{type: generate-jwt, algorithm: HS256, secret: "${SECRET}", token-prefix: "",
						 claims: {"https://a.example/b": "#{claim('org.id')}", tier: 1, paid: true, nested: {list: [a, "#{principal}"]}}}"""));
		get("/", "Authorization: " + token("'sub':'ann','https://shop.example/Tenant':'t1','org':{'id':7}")).passed();
		assertThat(Stream.of("x-tenant", "x-org").map(this::forwarded)).containsExactly("t1", "7");
		assertThat(forwarded("authorization")).startsWith("eyJ");
		assertThat(Claims.parse(Base64.getUrlDecoder().decode(forwarded("authorization").split("\\.")[1])))
			.containsAllEntriesOf(Map.of("https://a.example/b", 7, "tier", 1, "paid", true, "nested",
					Map.of("list", List.of("a", "ann"))));
	}

	@Test
	void anyOfTakesDefinitionsAndInlinePolicies() {
		start(yaml(
				"""
						{type: any-of, skip: "path == '/open'", policies: [customer, {type: api-key-auth, keys: [{name: a, key: "007"}]},
						 {type: api-key-auth, enabled: false, keys: [{name: b, key: off-key}]},
						 {type: oauth2, token-location: query, tokens: [{name: c, token: t, roles: admin}]}]}, rbac"""));
		withToken(token("'sub':'ann'")).passed();
		get("/", "x-api-key: 007").passed();
		get("/?access_token=t").passed();
		assertThat(caller().roles()).containsExactly("admin");
		get("/", "x-api-key: off-key").unauthorized();
		get("/open").unauthorized().challenges(BEARER, "ApiKey realm=\"api\"");
	}

	@Test
	void beansAreNamed() {
		Function<String, Mono<Identity>> keys = (key) -> Mono.just(Identity.of(key));
		Predicate<GatewayExchange> isAnn = (exchange) -> exchange.identity().name().equals("ann");
		start(yaml("{type: api-key-auth, validator-bean: keys}, {type: rbac, condition-bean: isAnn}").bean("keys", keys)
			.bean("isAnn", isAnn));
		get("/", "x-api-key: ann").passed();
		get("/", "x-api-key: bob").refused(403, "forbidden");
	}

	@Test
	void emptyValuesNeverDropACheck() {
		for (String policy : List.of("{type: rbac, roles: []}", "{type: rbac, roles: \"${ROLES:}\"}",
				"{type: rbac, roles: }", "{type: rbac, condition: \"\"}",
				"{type: jwt-auth, secret: \"${SECRET}\", audience: \"\"}",
				"{type: jwt-auth, secret: \"${SECRET}\", issuer: \"\"}",
				"{type: jwt-auth, secret: \"${SECRET}\", required-scopes: []}",
				"{type: api-key-auth, keys: [{name: a, key: \"\"}]}", "{type: any-of, policies: [cors]}",
				"{type: any-of, policies: []}")) {
			assertThatThrownBy(() -> start(yaml(policy)), policy).hasMessageContaining("all");
		}
	}

	private static TestGateway.Builder yaml(String policies) {
		return TestGateway.builder().property("SECRET", SECRET).yaml("""
				stoma:
				  definitions:
				    customer: {type: jwt-auth, secret: "${SECRET}"}
				  routes:
				    all:
				      path: /**
				      policies: [%s]
				""".formatted(policies.replace('\n', ' ')));
	}

}
