package dev.stoma.invariants;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;

import dev.stoma.internal.openapi.SecurityPolicy;
import dev.stoma.internal.openapi.ValidationPolicy;

/**
 * The policies that generated routes are made of. Every built-in type needs at least one
 * {@link Sample} here, or {@link CatalogTests} fails. Options may use
 * <code>${SECRET}</code>, and the URLs <code>${C}</code>, <code>${D}</code> and
 * <code>${CALLOUT}</code>.
 */
final class Catalog {

	static final String PROXY = "192.0.2.9";

	private static final String LONG_TEXT = "\"" + "x".repeat(5000) + "\"";

	private static final List<Sample> SAMPLES = new ArrayList<>();

	// @formatter:off
	static final Sample LOGIN = add("jwt-auth", "secret: '${SECRET}', forward-claims: {sub: x-user, org: x-user-org}")
		.authenticates("authorization", (r) -> "Bearer " + r.caller.jwt).tells("x-user").tells("x-user-org");

	// Authentication and authorisation
	static {
		add("jwt-auth", "secret: '${SECRET}', forward-token: false, forward-claims: {sub: x-user}")
			.authenticates("authorization", (r) -> "Bearer " + r.caller.jwt).tells("x-user").withholds("Bearer eyJ");
		add("api-key-auth", "identity-header: x-partner, keys: " + Caller.list("{name: ID, key: api-key-of-ID, roles: [ROLE]}"))
			.authenticates("x-api-key", (r) -> "api-key-of-" + r.caller.id()).tells("x-partner").withholds("api-key-of-");
		add("basic-auth", "identity-header: x-user, users: " + Caller.list("{name: ID, password: '{noop}pw', roles: [ROLE]}"))
			.authenticates("authorization", (r) -> "Basic " + base64(r.caller.id() + ":pw")).tells("x-user").withholds("Basic ");
		add("oauth2", "header-name: x-token, token-prefix: '', tokens: " + Caller.list("{name: ID, token: token-of-ID, roles: [ROLE]}"))
			.authenticates("x-token", (r) -> "token-of-" + r.caller.id());
		add("oidc-login", "issuer-uri: '${C}', issuer: '" + Logins.ISSUER + "', client-id: web, client-secret: s, forward-token: false, "
				+ "forward-claims: {sub: x-member, org: x-member-org}")
			.authenticates("cookie", Logins::cookies).tells("x-member").tells("x-member-org").withholds("stoma-session=");
		add("any-of", "policies: [{type: api-key-auth, header-name: x-key, identity-header: x-client, keys: "
				+ Caller.list("{name: ID, key: other-key-of-ID, roles: [ROLE]}") + "}, {type: jws, secret: '${SECRET}', header-name: x-unsent}]")
			.authenticates("x-key", (r) -> "other-key-of-" + r.caller.id()).tells("x-client").withholds("other-key-of-");
		add("jws", "secret: '${SECRET}', payload-source: embedded, forward-payload: true")
			.authenticates("x-jws-signature", (r) -> r.caller.jwt).tells("x-jws-payload");
		add("verify-http-signature", "required-components: [x-signed], require-digest: false, keys: "
				+ Caller.list("{key-id: ID, algorithm: hmac-sha256, secret: '${SECRET}', roles: [ROLE]}"))
			.authenticates("signature", Signatures::sign);
		add("client-cert-auth", "header-name: x-cert, identity-header: x-peer")
			.authenticates("x-cert", (r) -> r.caller.certificate()).sends((r) -> r.peer(PROXY)).tells("x-peer");
		add(SecurityPolicy.TYPE, "schemes: {unsent: {type: jws, secret: '${SECRET}', header-name: x-unsent}, key: {type: api-key-auth, header-name: x-app-key, "
				+ "identity-header: x-app, keys: " + Caller.list("{name: ID, key: app-key-of-ID, roles: [ROLE, member]}") + "}}")
			.authenticates("x-app-key", (r) -> "app-key-of-" + r.caller.id()).tells("x-app").withholds("app-key-of-");
		add("upstream-token", "token-url: '${CALLOUT}/token', client-id: gateway, client-secret: s, header-name: x-access").tells("x-access");
		add("rbac", "roles: [admin]").admits((caller) -> caller.role.equals("admin"));
		add("rbac", "permissions: [read]").admits((caller) -> caller.scope.equals("read"));
		add("rbac", "condition: \"query('org') == claim('org')\"")
			.judges((caller, arrival) -> isOwnOrg(caller, arrival.query("org")))
			.sends((r) -> r.query("org", r.ownOrg()))
			.tries((r) -> r.query("org", "initech")).tries((r) -> r.query.add("org=initech"))
			.tries((r) -> r.query("ORG", "initech")).tries((r) -> r.query("org%5B%5D", "initech"));
		add("authorize", "rules: [{require: \"header('x-org') == claim('org')\"}]")
			.judges((caller, arrival) -> isOwnOrg(caller, arrival.header("x-org")))
			.sends((r) -> r.header("x-org", r.ownOrg()))
			.tries((r) -> r.header("x-org", "initech")).tries((r) -> r.header("x-org", "acme", "initech"))
			.tries((r) -> r.header("X_Org", "initech"));
		add("generate-jwt", "algorithm: HS256, secret: '${SECRET}', header-name: x-assertion, token-prefix: ''").tells("x-assertion");
		add("generate-http-signature", "key-id: gateway, algorithm: hmac-sha256, secret: '${SECRET}', label: gateway");
	}

	// Traffic
	static {
		add("ip-filter", "deny: [203.0.113.0/24]").refuses((r) -> r.peer("203.0.113.7"));
		add("geo-ip-filter", "deny: [AQ]").refuses((r) -> r.peer(PROXY).header("cf-ipcountry", "AQ"));
		add("ssl-enforce", "redirect: false").sends((r) -> r.scheme("https")).refuses((r) -> r.scheme("http"));
		add("request-limit", "max-size: 4KB").shields()
			.refuses((r) -> r.field(LONG_TEXT)).refuses((r) -> r.field(LONG_TEXT).chunked());
		add("request-limit", "max-header-size: 4KB").shields().refuses((r) -> r.header("x-long", "x".repeat(5000)));
		add("rate-limit", "max: 1, window: 1d, algorithm: token-bucket, burst: 3, cost: 2, headers: false, "
				+ "key: \"#{header('x-bucket') ?: requestId}\"").shields()
			.refuses((r) -> r.header("x-bucket", UUID.randomUUID().toString()).repeated());
		add("redirect", "to: /moved, keep-path: true, keep-query: true").answers();
		add("json-threat-protection", "max-depth: 3").shields().refuses((r) -> r.field("[[[[1]]]]"));
		add("regex-threat-protection", "patterns: [{regex: 'drop.table'}]").shields()
			.refuses((r) -> r.query("q", "drop%20table")).refuses((r) -> r.field("\"drop table\""));
		add("rate-limit", "max: 1, window: 1d, key: \"#{header('x-quota') ?: requestId}\"").shields()
			.refuses((r) -> r.header("x-quota", UUID.randomUUID().toString()).repeated());
		add("plan", "default-plan: large").admits((caller) -> true);
		add("interrupt", "condition: \"query('force') == 'yes'\", status-code: 403")
			.refuses((r) -> r.query("force", "yes")).refuses((r) -> r.query("force", "no", "yes"));
		add("http-callout", "url: \"${CALLOUT}/#{header('x-pass')}\", deny-statuses: [403], set-headers: {x-tenant: \"#{json('name')}\"}")
			.authenticates("x-pass", (r) -> r.caller.id()).tells("x-tenant");
		add("dynamic-routing", "rules: [{condition: \"header('x-track') == 'c'\", target: '${C}'}]").routes("c", Server.C);
		add("dynamic-routing", "rules: [{condition: \"header('x-track') == 'd'\", target: '${D}'}]").routes("d", Server.D);
		// The first key falls to the new target, and the second to the old.
		add("traffic-split", "key: \"#{header('x-track') == 'c' ? 'b' : 'a'}\", targets: {old: {weight: 1}, new: {weight: 1, upstream: '${C}'}}").routes("c", Server.C);
		add(UserPolicies.ROUTER, "").routes("b", Server.B).unannounced();
		add(UserPolicies.BARE_ROUTER, "").routes("b", Server.B).unannounced().undeclared();
		add("traffic-shadow", "target: '${D}'").calls(Server.D);
		add("resource-filter", "mode: deny, fields: [password]").hides("secret-password");
		add("cache", "ttl: 60s, stale-if-error: 1h");
		add("cache", "ttl: 60s, stale-while-revalidate: 1h, per-identity: true");
		add("cache", "ttl: 60s, per-identity: true, key: '#{path}'");
	}

	// Resilience
	static {
		add("retry", "max-retries: 1, base-delay: 1ms, max-body-size: 1KB");
		add("fallback", "upstream: b, max-body-size: 1KB").calls(Server.B);
		add("fallback", "upstream: '${C}'").calls(Server.C);
		add("fallback", "upstream: b, forward-failure: {code: x-failure}").calls(Server.B)
			.withholds("client-failure").sends((r) -> r.header("X_Failure", "client-failure"));
		add("retry", "max-retries: 1, base-delay: 1ms, retry-on: [5xx]");
		add("circuit-breaker", "failure-threshold: 1");
		add("bulkhead", "");
		add("timeout", "idle-timeout: 30s");
		add("latency-injection", "delay: 1ms");
	}

	// Transforms
	static {
		add("request-transform", "remove-headers: [x-secret], remove-query: [debug]").withholds("client-secret")
			.sends((r) -> r.header("X-Secret", "client-secret").header("x_secret", "client-secret").query("%64ebug", "client-secret"));
		add("request-transform", "set-headers: {x-name: '#{principal}'}").tells("x-name");
		add("request-transform", "add-headers: {x-name: '#{principal}'}").tells("x-name");
		add("request-transform", "copy-headers: {x-nick: x-user}").sends((r) -> r.header("x-nick", Request.FORGED));
		add("request-transform", "copy-headers: {x-team: x-org}").tries((r) -> r.header("x-team", "initech"));
		add("request-transform", "add-query: {org: \"#{query('team')}\"}").tries((r) -> r.query("team", "initech"));
		add("response-transform", "replace-headers: {x-internal: {regex: secret, replacement: hidden}}").hides("secret-header");
		add("request-transform", "rename-headers: {x-nick: x-user}").sends((r) -> r.header("x-nick", Request.FORGED));
		add("request-transform", "set-query: {org: \"#{query('team')}\"}").sends((r) -> r.query("team", r.ownOrg()))
			.tries((r) -> r.query("team", "initech")).tries((r) -> r.query("team"));
		add("request-transform", "rename-headers: {x-team: x-org}").tries((r) -> r.header("x-team", "initech"));
		add("proxy", "headers: {x-org: \"#{query('unit')}\"}").sends((r) -> r.query("unit", r.ownOrg()))
			.tries((r) -> r.query("unit", "initech")).tries((r) -> r.query("unit"));
		add("proxy", "strip-headers: [x-private]").withholds("client-private").sends((r) -> r.header("X_Private", "client-private"));
		add("response-transform", "remove-headers: [x-internal]").hides("secret-header");
		add("assign-content", "response: {email: hidden}").hides("secret-email");
		add("assign-content", "request: {source: gateway}").editsBody();
		add("json-stream", "array: /items, remove: [hash]").hides("secret-hash");
		add("request-validation", "schema: {properties: {more: {not: {const: 13}}}}").shields().refuses((r) -> r.field("13"));
		add("json-validation", "schema: {properties: {more: {not: {const: 14}}}}").shields().refuses((r) -> r.field("14"));
		add(ValidationPolicy.TYPE, "").shields().refuses((r) -> r.field("15")).refuses((r) -> r.query("size", "1", "10"))
			.refuses((r) -> r.query("SIZE", "10")).refuses((r) -> r.header("x-size", "1").header("x_size", "10"));
		add("assign-attributes", "attributes: {zone: eu}");
		add("cors", "");
		add("secure-headers", "");
		add("compress", "min-size: 0");
		add("grpc-web", "");
		add("static", "location: 'classpath:dev/stoma/invariants/site', fallback: index.html").answers();
		add("service-catalog", "include-undocumented: true").answers();
		add("override-method", "");
		add("mock", "body: mocked, allow-in-production: true").answers();
		add("service-catalog", "").answers();
		add("aggregate", "body: \"#{part('b')}\", parts: {b: {upstream: b, path: \"/part?org=#{query('org')}\"}}").gathers(Server.B);
	}

	// Observability
	static {
		add("request-log", "");
		add("metrics-reporter", "");
		add("assign-metrics", "tags: {plan: free}");
		add("server-timing", "");
		add("health", "").answers();
	}

	// Options that would have no effect
	static {
		add("bulkhead", "key: principal").doubtful();
		add("assign-attributes", "attributes: {id: \"#{param('id')}\"}").doubtful();
		add("traffic-shadow", "target: '${D}', mirror-body: false, max-body-size: 1KB, methods: [GET]").calls(Server.D).doubtful();
	}
	// @formatter:on

	private Catalog() {
	}

	static List<Sample> samples(Predicate<Sample> filter) {
		return SAMPLES.stream().filter(filter).toList();
	}

	private static Sample add(String type, String options) {
		Sample sample = new Sample(type, options);
		SAMPLES.add(sample);
		return sample;
	}

	private static boolean isOwnOrg(Caller caller, List<String> values) {
		return !values.isEmpty() && values.stream().allMatch((value) -> value.equals(caller.org));
	}

	private static String base64(String text) {
		return Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8));
	}

}
