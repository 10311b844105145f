package dev.stoma.guards;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.MACSigner;
import dev.stoma.Route;
import dev.stoma.policy.auth.JwtAuth;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/** What counts as an access token, and what its scopes and roles grant. */
class AccessTokensTests extends GuardsFixture {

	private static final String INTROSPECTION = "type: oauth2, introspection-url: $OTHER";

	/** Sends the claims in a JWT, and then as what introspection says of a token. */
	private void assertBothWays(int edition, String options, String more, String claims, int status) {
		String rest = ((options != null) ? ", " + options : "") + "}" + ((more != null) ? ", " + more : "");
		start("edition: " + edition + "\n" + route("{$JWT" + rest));
		assertOutcome("/ + as {" + claims + "}", status);
		this.other.answers(200, "{\"active\": true, \"sub\": \"ann\", " + claims + "}",
				"Content-Type: application/json");
		reload("edition: " + edition + "\n" + route("{" + INTROSPECTION + rest));
		assertOutcome("/ + Authorization: Bearer opaque", status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			"typ": "Bearer" | | 200 | 200
			"token_use": "access", "nonce": "n" | | 200 | 200
			"nonce": "n", "scope": "read" | | 200 | 200
			"typ": "Logout" | accept-id-tokens: true | 401 | 401
			"events": {"http://schemas.openid.net/event/backchannel-logout": {}} | | 401 | 401
			"typ": "Refresh", "token_type": "Bearer" | | 401 | 401
			"typ": "Offline" | | 401 | 401
			"token_use": "refresh_token" | | 401 | 401
			"token_type": "refresh_token" | | 401 | 401
			"typ": "ID" | | 200 | 401
			"token_use": "id" | | 200 | 401
			"tokenName": "id_token" | | 200 | 401
			"at_hash": "h" | | 200 | 401
			"nonce": "n" | | 200 | 401
			"typ": "ID" | accept-id-tokens: true | 200 | 200
			"typ": "ID" | accept-id-tokens: false | 401 | 401
			"cnf": {"jkt": "k"} | | 200 | 401
			"cnf": {"x5t#S256": "t"} | | 200 | 401
			"token_type": "DPoP" | | 200 | 401
			"cnf": {"jkt": "k"} | accept-bound-tokens: true | 200 | 200
			"cnf": {"jkt": "k"} | accept-bound-tokens: false | 401 | 401
			""")
	void otherKindsOfTokenDoNotPass(String claims, String option, int first, int second) {
		assertBothWays(1, option, null, claims, first);
		assertBothWays(2, option, null, claims, second);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			JWT | 200
			at+jwt | 200
			logout+jwt | 401
			application/Logout+JWT | 401
			secevent+jwt | 401
			rt+jwt | 401
			""")
	void theTypeInTheHeaderCountsToo(String type, int status) throws JOSEException {
		JWSObject token = new JWSObject(
				new JWSHeader.Builder(JWSAlgorithm.HS256).type(new JOSEObjectType(type)).build(),
				new Payload("{\"sub\":\"ann\",\"exp\":32503680000}"));
		token.sign(new MACSigner(SECRET));
		start(route("{$JWT}"));
		assertOutcome("/ + Authorization: Bearer " + token.serialize(), status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			"scope": "read orders.admin" | required-scopes: [orders.admin] | | 200
			"scope": ["orders.admin"] | required-scopes: [orders.admin] | | 200
			"scope": "tenant:a,orders.admin" | required-scopes: [orders.admin] | | 403
			"scp": "tenant:a,orders.admin" | required-scopes: [orders.admin] | | 403
			"scope": "a\\torders.admin" | required-scopes: [orders.admin] | | 403
			"scope": "a,orders.admin" | required-scopes: [orders.admin], comma-separated-scopes: true | | 200
			"scope": "a,b" | | {type: rbac, condition: "hasScope('a,b')"} | 200
			"scope": "a,b" | | {type: rbac, permissions: [b]} | 403
			"permissions": "a b" | | {type: rbac, permissions: [b]} | 200
			"permissions": "a,b" | | {type: rbac, permissions: [b]} | 403
			"permissions": "a,b" | | {type: rbac, permissions: [b], comma-separated-permissions: true} | 200
			""")
	void onlySpacesPartScopes(String claims, String options, String guard, int status) {
		assertBothWays(1, options, guard, claims, status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			1 | | "Printer Admins" | Admins | 200
			1 | | "Printer,Admins" | Admins | 200
			2 | | "Printer Admins" | Admins | 403
			2 | | "Printer,Admins" | Admins | 403
			2 | | "Printer Admins" | Printer Admins | 200
			1 | | ["Printer Admins"] | Admins | 403
			1 | split-roles: false | "Printer Admins" | Admins | 403
			2 | split-roles: true | "Printer Admins" | Admins | 200
			""")
	void aRolesClaimThatIsOneStringFollowsTheEdition(int edition, String option, String groups, String role,
			int status) {
		assertBothWays(edition, "roles-claim: groups" + ((option != null) ? ", " + option : ""),
				"{type: rbac, roles: [" + role + "]}", "\"groups\": " + groups, status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			1 | 200
			2 | 401
			""")
	void theEditionReachesDefinitionsAlternativesAndJava(int edition, int status) {
		start(configured("""
				edition: %d
				definitions: {customer: {$JWT}}
				routes:
				  named: {path: /named, upstream: $MAIN, policies: [customer]}
				  nested: {path: /nested, upstream: $MAIN, policies: [{type: any-of, policies: [{$JWT}, customer]}]}
				""".formatted(edition))
			.routes(Route.path("/java").id("java").policy(JwtAuth.create().secret(SECRET)).to(this.main.url())));
		assertThat(statuses("/named + as {typ: ID}", "/nested + as {typ: ID}", "/java + as {typ: ID}"))
			.containsOnly(status);
	}

}
