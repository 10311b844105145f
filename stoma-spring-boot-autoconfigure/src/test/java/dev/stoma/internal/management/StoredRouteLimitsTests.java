package dev.stoma.internal.management;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Function;
import java.util.stream.Collectors;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.Upstream;
import dev.stoma.internal.config.BuiltInPolicies;
import dev.stoma.internal.config.StorableOptions;
import dev.stoma.internal.support.body.Json;
import dev.stoma.spi.Storable;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestTokens;
import dev.stoma.testing.RawServer;
import dev.stoma.testing.Reply;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.core.io.support.PropertiesLoaderUtils;
import org.springframework.util.StringUtils;
import org.springframework.web.reactive.function.client.WebClient;

import static dev.stoma.internal.management.AdminClient.column;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/**
 * Each way in which a stored route could reach a secret, a file, a bean or an address
 * that it should not.
 */
class StoredRouteLimitsTests extends AdminFixture {

	private static final String SECRET = "the-upstreams-own-key";

	private static final String FILE = """
			stoma:
			  policies: [{type: request-limit, max-size: 1MB}, {type: ip-filter, name: blocked, deny: [10.9.9.9]}]
			  upstreams: {near: "${UPSTREAM}", far: "${OTHER}", own: {local: true}}
			  definitions:
			    signed: {type: request-transform, set-headers: {x-upstream-key: "${SECRET}"}, set-query: {sig: "${SECRET}"}}
			    noted: {type: assign-attributes, attributes: {note: "${SECRET}"}}
			    panel: {type: admin-api}
			""";

	private final RawServer other = new RawServer().answers(200, "other");

	@TempDir
	Path folder;

	@BeforeEach
	void closeOther() {
		this.resources.add(this.other);
	}

	private TestGateway.Builder gateway(String... files) {
		TestGateway.Builder builder = builder(FILE).property("SECRET", SECRET)
			.property("OTHER", this.other.url())
			.bean("echo", (Upstream) (exchange) -> Mono.just(GatewayResponse.text(SECRET)))
			.bean("byTenant", (Function<GatewayExchange, String>) (exchange) -> "x")
			.bean("stamp", Policy.onResponse((exchange, response) -> response.header("x-stamp", "yes")));
		Arrays.stream(files).forEach(builder::yaml);
		return builder;
	}

	/** One a line: what the refusal says, a bar, and options of the route. */
	private void refuses(String cases) {
		cases.lines().forEach((line) -> {
			String[] parts = line.split("\\s*\\|\\s*", 2);
			String options = parts[1].replace("OTHER", this.other.url())
				.replace("UPSTREAM", this.upstream.url())
				.replace("FOLDER", this.folder.toString());
			String yaml = "{" + (options.startsWith("path:") ? "" : "path: /new/**, ") + options
					+ (options.contains("upstream: ") && !options.contains("policies:") ? "" : ", upstream: near")
					+ "}";
			Reply reply = this.admin.putYaml("routes/new", yaml);
			assertThat(reply.status()).as("%s: %s", line, reply.text()).isEqualTo(422);
			assertThat(reply.text()).as(line).contains(parts[0]).doesNotContain(SECRET);
		});
		assertThat(this.admin.revision()).isZero();
		assertThat(this.other.acceptedConnections()).isZero();
	}

	@Test
	void itReadsNoVariable() {
		start(gateway());
		refuses("""
				read a variable | metadata: {leak: '${SECRET}'}
				read a variable | metadata: {leak: '${NONE:${SECRET}}'}
				read a variable | metadata: {leak: '${NONE:default}'}
				read a variable | policies: [{type: mock, body: '${SECRET}'}]
				read a variable | policies: ['${SECRET}']
				read a variable | methods: '${SECRET}'
				read a variable | when: "header('a') == '${SECRET}'"
				read a variable | upstream: {url: 'UPSTREAM', headers: {x-leak: '${SECRET}'}}
				read a variable | upstream: '${OTHER}'
				""");
		this.admin.putYaml("consumers/a", "{metadata: {leak: '${SECRET}'}}")
			.refused(422, "invalid_configuration")
			.says("read a variable");
		this.admin.putYaml("consumers/a", "{metadata: {leak: '\\${SECRET}'}}").refused(422, "invalid_configuration");
		this.admin.putYaml("plans/a", "{routes: ['${SECRET}']}")
			.refused(422, "invalid_configuration")
			.says("read a variable");
		this.admin.store("routes/new", "{path: /new/**, upstream: {url: '" + this.upstream.url()
				+ "', rewrite-path: {regex: '/new(?<SECRET>.*)', replacement: '${SECRET}'}}}");
		this.admin.get("/new/x").passed();
		assertThat(this.upstream.last().target()).isEqualTo("/x");
	}

	@Test
	void itRunsNoCode() {
		start(gateway());
		refuses("""
				is not allowed | policies: [{type: mock, body: "#{T(java.lang.System).getenv()}"}]
				is not allowed | policies: [{type: mock, body: "#{@environment}"}]
				is not allowed | when: "new java.io.File('/').exists()"
				is not allowed | upstream: {url: 'UPSTREAM', headers: {x-leak: "#{T(java.lang.Runtime).getRuntime()}"}}
				""");
		for (String expression : List.of("path.getClass().getName()", "path.class.name", "#this.class.name",
				"{1}.getClass().getName()")) {
			if (this.admin
				.putYaml("routes/new", "{path: /new, policies: [{type: mock, body: \"#{" + expression + "}\"}]}")
				.status() != 422) {
				assertThat(this.admin.get("/new").text()).as(expression).doesNotContain("java.", "dev.stoma");
			}
		}
	}

	@Test
	void itReadsNoFile() throws IOException {
		Files.writeString(this.folder.resolve("schema.json"), "{\"const\": \"" + SECRET + "\"}");
		Files.writeString(this.folder.resolve("key.pem"), TestTokens.rsa().publicKey());
		start(gateway());
		refuses("""
				cannot read a file | policies: [{type: jwt-auth, public-key: 'file:FOLDER/key.pem'}]
				cannot read a file | policies: [{type: jwt-auth, public-key: 'classpath:dev/stoma/internal/policy/jose/rsa.pub'}]
				cannot read a file | policies: [{type: any-of, policies: [{type: jwt-auth, public-key: 'FOLDER/key.pem'}]}]
				cannot set this    | policies: [{type: geo-ip-filter, allow: [FR], database: 'FOLDER/key.pem'}]
				cannot read a file | policies: [{type: json-validation, schema: 'FOLDER/schema.json'}]
				cannot set this    | openapi: {document: 'FOLDER/schema.json'}
				cannot set this    | routes: {inner: {openapi: {document: 'classpath:openapi/split.yaml'}}}
				cannot read a file | policies: [{type: json-validation, schema: {$ref: 'file:FOLDER/schema.json'}}]
				cannot read a file | policies: [{type: json-validation, schema: {$ref: 'classpath:META-INF/additional-spring-configuration-metadata.json'}}]
				cannot read a file | policies: [{type: json-validation, schema: {$ref: 'resource:META-INF/additional-spring-configuration-metadata.json'}}]
				cannot read a file | policies: [{type: json-validation, schema: {$ref: 'https://json-schema.org/shop.yml'}}]
				cannot read a file | policies: [{type: json-validation, schema: {$schema: 'file:FOLDER/schema.json'}}]
				is not fetched     | policies: [{type: json-validation, schema: {$ref: 'OTHER/schema.json'}}]
				""");
	}

	@Test
	void itServesNoFolderAndFollowsNoRedirect() {
		start(gateway());
		refuses("""
				cannot declare     | policies: [{type: static, location: 'FOLDER'}]
				cannot declare     | policies: [{type: static, location: 'classpath:dev/stoma'}]
				cannot declare     | policies: [{type: any-of, policies: [{type: static, location: 'FOLDER'}]}]
				cannot set this    | upstream: {url: 'UPSTREAM', follow-redirects: true}
				cannot read        | policies: [signed, {type: redirect, to: "/#{header('x-upstream-key')}"}]
				cannot read        | policies: [signed, {type: rate-limit, priority: 60, max: 9, cost: "#{query('sig').length()}"}]
				read a variable    | policies: [{type: secure-headers, headers: {x-leak: '${SECRET}'}}]
				allowed-upstreams  | policies: [{type: fallback, upstream: 'OTHER', forward-failure: {code: x-code}}]
				""");
	}

	@Test
	void aRedirectKeepsNothingThatAFileHasAdded() {
		start(gateway());
		this.admin.store("routes/new",
				route("/new", "policies: [signed, {type: redirect, to: /elsewhere, keep-query: true}]"));
		assertThat(this.admin.get("/new?a=b").headers().getFirst("location")).isEqualTo("/elsewhere?a=b");
	}

	@Test
	void itDoesNotReachAnOverrideThatIsNotAllowed() {
		start(gateway("stoma.upstream-override: '${OTHER}'"));
		refuses("""
				upstream-override is set | upstream: near
				upstream-override is set | upstream: 'UPSTREAM'
				""");
	}

	@Test
	void itNamesNoBeanButAPolicy() {
		start(gateway());
		refuses("""
				cannot set this | upstream: {handler: echo}
				cannot set this | upstream: {service: echo}
				cannot set this | upstream: {local: true}
				cannot set this | upstream: {lambda: {function: f, endpoint: 'OTHER'}}
				cannot set this | upstream: {url: 'UPSTREAM', ssl-bundle: client}
				cannot set this | policies: [{type: fallback, upstream: {handler: echo}}]
				name no bean    | policies: [{type: rate-limit, max: 1, key-bean: byTenant}]
				cannot set this | policies: [{type: authorize, rules: [{rule: any}]}]
				cannot set this | policies: [{type: circuit-breaker, instance: shared}]
				cannot set this | policies: [{type: request-log, logger: audit}]
				cannot set this | policies: [{type: token-relay, registration-id: billing}]
				cannot declare  | policies: [service-catalog]
				no policy type  | policies: [echo]
				""");
		this.admin.store("routes/new", route("/new", "policies: [stamp]"));
		assertThat(this.admin.get("/new").headers().getFirst("x-stamp")).isEqualTo("yes");
	}

	@Test
	void aPolicyThatIsNotKnownToBeSafeNeedsADefinition() {
		Policy passing = (exchange, chain) -> chain.next(exchange);
		start(gateway("stoma.definitions.chosen: {type: unmarked, place: here}")
			.bean("unmarked", PolicyFactory.of("unmarked", Unmarked.class, (options, context) -> passing))
			.bean("marked", PolicyFactory.of("marked", Marked.class, (options, context) -> passing)));
		refuses("""
				cannot declare 'unmarked' | policies: [unmarked]
				cannot declare 'unmarked' | policies: [{type: unmarked, place: FOLDER}]
				cannot declare 'unmarked' | policies: [{type: any-of, policies: [unmarked]}]
				cannot declare 'unmarked' | path: /new, routes: {inner: {path: /a, policies: [unmarked]}}
				cannot set this           | policies: [{type: marked, inner: {place: FOLDER}}]
				""");
		this.admin.store("routes/new", route("/new", "policies: [chosen, marked]"));
		this.admin.get("/new").passed();
		assertThat(column(this.admin.read("policies").get("types"), "type")).contains("marked", "rate-limit")
			.doesNotContain("unmarked", "admin-api");
	}

	/**
	 * Takes the names from the schema, so it covers each policy and option that is added.
	 */
	@Test
	void whatIsNotListedAsStorableIsRefused() throws IOException {
		Properties listed = PropertiesLoaderUtils.loadAllProperties(StorableOptions.LIST);
		JsonNode schema = Json.mapper().readTree(Path.of("../docs/stoma.schema.json").toFile()).get("definitions");
		Map<String, String> places = new LinkedHashMap<>(Map.of("route", "internal.config.RouteOptions", "upstream",
				"internal.support.options.UpstreamOptions"));
		BuiltInPolicies.factories()
			.forEach((factory) -> places.put("policy." + factory.type(),
					factory.optionsType().getName().substring("dev.stoma.".length())));
		StringBuilder cases = new StringBuilder();
		places.forEach((place, type) -> {
			String policy = "policies: [{type: " + place.replace("policy.", "");
			if (!listed.containsKey(type)) {
				cases.append("cannot declare | " + policy + "}]\n");
				return;
			}
			List<String> options = schema.get(place)
				.findValue("properties")
				.propertyStream()
				.map(Map.Entry::getKey)
				.collect(Collectors.toCollection(ArrayList::new));
			List<String> open = List.of(StringUtils.tokenizeToStringArray(listed.getProperty(type), " "));
			assertThat(options).as(place).containsAll(open);
			options.removeAll(open);
			options.removeAll(place.startsWith("policy.")
					? List.of("type", "name", "priority", "enabled", "when", "skip") : List.of());
			options.forEach((option) -> cases.append("A stored route | ").append(switch (place) {
				case "route" -> option + ": x";
				case "upstream" -> "upstream: {url: 'UPSTREAM', " + option + ": x}";
				default -> policy + ", " + option + ": x}]";
			}).append('\n'));
		});
		start(gateway());
		refuses(cases.toString());
	}

	@Test
	void itCallsOnlyAllowedAddresses() {
		start(gateway());
		refuses("""
				allowed-upstreams | upstream: 'OTHER'
				allowed-upstreams | upstream: far
				allowed-upstreams | upstream: own
				allowed-upstreams | upstream: 'lb://orders'
				allowed-upstreams | upstream: {urls: ['UPSTREAM', 'OTHER'], health-check: {path: /health}}
				allowed-upstreams | upstream: 'UPSTREAM@127.0.0.1:1'
				cannot set this   | upstream: {url: 'UPSTREAM', proxy: 'OTHER'}
				cannot set this   | upstream: {url: 'UPSTREAM', host: other.test}
				allowed-upstreams | policies: [{type: fallback, upstream: 'OTHER'}]
				allowed-upstreams | policies: [{type: fallback, upstream: far}]
				allowed-upstreams | policies: [{type: traffic-shadow, target: 'OTHER'}]
				allowed-upstreams | policies: [{type: traffic-split, targets: {a: {weight: 1, upstream: 'OTHER'}, b: {weight: 1}}}]
				allowed-upstreams | policies: [{type: dynamic-routing, rules: [{name: a, condition: 'true', target: 'OTHER'}]}]
				allowed-upstreams | policies: [{type: http-callout, url: 'OTHER/check'}]
				allowed-upstreams | policies: [{type: http-callout, url: "UPSTREAM#{header('x')}"}]
				allowed-upstreams | policies: [{type: jwt-auth, jwks-url: 'OTHER/keys'}]
				allowed-upstreams | policies: [{type: jwt-auth, issuer-uri: 'OTHER'}]
				allowed-upstreams | policies: [{type: jwt-auth, issuers: [{issuer: a, jwks-url: 'OTHER/keys'}]}]
				allowed-upstreams | policies: [{type: oauth2, introspection-url: 'OTHER/check'}]
				allowed-upstreams | policies: [{type: health, upstream-probes: ['UPSTREAM', 'OTHER']}]
				allowed-upstreams | policies: [{type: health, upstream-probes: 'UPSTREAM/a, OTHER/b'}]
				""");
	}

	@Test
	void anAddressThatOnlyCodeOrAReplyNamesIsNotCalledEither() {
		start(gateway().bean("probe", PolicyFactory.of("probe", Probe.class, (options, context) -> {
			WebClient client = context.webClient();
			return (exchange, chain) -> client.get()
				.uri(options.place())
				.retrieve()
				.toBodilessEntity()
				.then(chain.next(exchange));
		})));
		this.admin.store("routes/near",
				route("/near", "policies: [{type: probe, place: '" + this.upstream.url() + "'}]"));
		this.admin.store("routes/far", route("/far", "policies: [{type: probe, place: '" + this.other.url() + "'}]"));
		this.admin.get("/near").passed();
		assertThat(this.admin.get("/far").status()).isEqualTo(500);
		assertThat(this.other.acceptedConnections()).isZero();
	}

	@Test
	void secretsComeFromDefinitionsAndCannotBeReadBack() {
		start(gateway());
		refuses("""
				cannot set this      | policies: [{type: api-key-auth, keys: [{name: a, key: b}]}]
				cannot hold a secret | policies: [{type: jwt-auth, secret: 0123456789abcdef0123456789abcdef}]
				cannot read          | policies: [signed, {type: mock, body: "#{header('X_Upstream_Key')}"}]
				cannot read          | policies: [signed, {type: mock, body: {a: "#{query('sig')}"}}]
				cannot read          | policies: [noted, {type: response-transform, set-headers: {x-leak: "#{attr('note')}"}}]
				cannot read          | policies: [signed, {type: stamp, when: "header('x-upstream-key').startsWith('t')"}]
				cannot read          | policies: [signed, {type: request-transform, rename-headers: {x-upstream-key: x-plain}}]
				cannot read          | policies: [signed, {type: request-transform, copy-headers: {x-upstream-key: x-plain}}]
				cannot read          | policies: [{type: mock, body: "#{header('authorization')}"}]
				only a quoted name   | policies: [signed, {type: mock, body: "#{header('x-upstream' + '-key')}"}]
				only a quoted name   | policies: [signed, {type: mock, body: {a: "#{header\\n(query('n'))}"}}]
				cannot inspect       | policies: [signed, {type: regex-threat-protection, priority: 60, patterns: [{regex: the, targets: [headers]}]}]
				""");
		this.admin.store("routes/new", route("/new",
				"policies: [signed, {type: response-transform, set-headers: {x-a: \"#{header('x-a')}\"}}]"));
		assertThat(this.admin.get("/new", "x-a: b").passed().headers().getFirst("x-a")).isEqualTo("b");
		assertThat(this.upstream.last().header("x-upstream-key")).isEqualTo(SECRET);
		assertThat(this.admin.read("routes/new/chain").toString()).doesNotContain(SECRET);
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 2 })
	void itKeepsTheGlobalPolicies(int edition) {
		start(gateway("stoma.edition: " + edition));
		refuses("""
				cannot drop or replace | without: [request-limit]
				cannot drop or replace | policies: [{type: request-limit, enabled: false}]
				cannot drop or replace | policies: [{type: ip-filter, name: blocked, deny: [10.0.0.1]}]
				cannot drop or replace | path: /new, routes: {inner: {path: /a, without: [blocked]}}
				in front of the global | policies: [{type: request-transform, priority: 0, set-headers: {a: b}}]
				in front of the global | policies: [{type: stamp, priority: 0}]
				in front of the global | policies: [{type: cache, priority: 0}]
				""");
		assertThat(this.admin.putYaml("routes/new", route("/new", "policies: [{type: request-limit, max-size: 9MB}]"))
			.status()).isEqualTo((edition == 1) ? 422 : 201);
	}

	@Test
	void itTakesNoRequestsFromAGuardedRoute() {
		start(builder(
				"stoma: {policies: [{type: rate-limit, max: 100}], upstreams: {near: '${UPSTREAM}'}, routes: {open: {path: /open/**},"
						+ " hosted: {path: '/{any}/private', hosts: ['*.shop.test'], methods: [GET], policies: [{type: ip-filter, allow: [10.0.0.1]}]}}}"));
		refuses("""
				take requests from route 'paid'   | path: /paid/special
				take requests from route 'paid'   | path: /paid/**, methods: [GET]
				take requests from route 'paid'   | path: /paid/**, when: "header('a') != null"
				take requests from route 'admin'  | path: '/{x}/y', hosts: [api.test]
				take requests from route 'paid'   | path: '/pa*/x', order: -1
				take requests from route 'admin'  | path: /_stoma/api/session
				take requests from route 'hosted' | path: /a/private, hosts: [eu.shop.test]
				Must be from                      | path: /paid/x, order: -2147483648
				""");
		this.admin.store("routes/rest", route("/**"));
		this.admin.store("routes/part", route("/open/part"));
		this.admin.store("routes/posts", route("/a/private", "hosts: [eu.shop.test]", "methods: [POST]"));
		this.admin.get("/paid/x").unauthorized();
	}

	@Test
	void itDoesNotRewriteItsWayPastAGuard() {
		start(gateway(
				"stoma.routes.private: {path: /private/**, upstream: near, policies: [{type: api-key-auth, consumers: true}]}"));
		refuses("past the guards of route 'private' | upstream: {url: 'UPSTREAM', strip-prefix: /new}");
	}

	@Test
	void itPublishesNoDocument() {
		start(gateway());
		refuses("""
				cannot declare | policies: [api-docs]
				cannot declare | policies: [{type: api-docs, ui: false}]
				""");
	}

	@Test
	void anAggregateKeepsToTheSameLimits() {
		start(gateway(
				"stoma.routes.private: {path: /private/**, upstream: near, policies: [{type: api-key-auth, consumers: true}]}"));
		refuses("""
				allowed-upstreams | policies: [{type: aggregate, parts: {a: {upstream: 'OTHER', path: /}}}]
				allowed-upstreams | policies: [{type: aggregate, parts: {a: {upstream: far, path: /}}}]
				allowed-upstreams | policies: [{type: aggregate, parts: {a: {upstream: own, path: /}}}]
				cannot set this | policies: [{type: aggregate, parts: {a: {upstream: {handler: echo}, path: /}}}]
				cannot read 'x-upstream-key' | policies: [signed, {type: aggregate, parts: {a: {upstream: near, path: "/#{header('x-upstream-key')}"}}}]
				cannot read 'note' | policies: [noted, {type: aggregate, body: {n: "#{attr('note')}"}, parts: {a: {upstream: near, path: /}}}]
				cannot set this | policies: [{type: aggregate, parts: {a: {upstream: near, path: /, policies: [signed]}}}]
				past that route's guards | policies: [{type: aggregate, parts: {a: {upstream: near, path: /private/x}}}]
				""");
	}

	@Test
	void itCannotServeTheAdminApiOrPathsOfItsOwn() {
		start(gateway().bean("hook", PolicyFactory.of("hook", Probe.class, (options, context) -> {
			context.serve((exchange) -> Mono.just(GatewayResponse.text("mine")), options.place());
			return (exchange, chain) -> chain.next(exchange);
		})));
		refuses("""
				cannot declare         | policies: [{type: api-key-auth, consumers: true}, {type: admin-api, write-roles: [any]}]
				cannot serve admin-api | policies: [{type: api-key-auth, consumers: true}, panel]
				on the main port       | listener: management
				outside its own        | policies: [{type: hook, place: /paid/x}]
				""");
	}

	@Test
	void itTakesNoOtherSpellingOfAGuardedPath() {
		start(gateway());
		refuses("""
				would take requests | path: /PAID/**
				would take requests | path: /Paid/x
				""");
	}

	@Test
	void aNarrowerListOfAddressesTakesEffectOnReload() {
		start().store("routes/new",
				route("/new", "policies: [{type: http-callout, url: '" + this.upstream.url() + "'}]"));
		this.admin.get("/new").passed();
		assertThatThrownBy(() -> this.admin.gateway.reload(AdminClient.BASE + "    broken: {}\n"))
			.hasMessageContaining("broken");
		this.admin.get("/new").passed();
		this.admin.gateway.reload(AdminClient.BASE.replace("${ALLOWED:${UPSTREAM}}", this.other.url()));
		this.admin.get("/new").refused(503, "route_unavailable");
	}

	@Storable
	record Probe(String place) {
	}

	record Unmarked(@Nullable String place) {
	}

	@Storable
	record Marked(@Nullable Unmarked inner) {
	}

}
