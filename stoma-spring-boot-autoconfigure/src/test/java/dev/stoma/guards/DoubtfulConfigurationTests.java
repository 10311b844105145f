package dev.stoma.guards;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

import dev.stoma.GatewayResponse;
import dev.stoma.Upstream;
import dev.stoma.autoconfigure.StomaAutoConfiguration;
import dev.stoma.autoconfigure.StomaStoreAutoConfiguration;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.test.context.runner.ReactiveWebApplicationContextRunner;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClientsProperties;
import org.springframework.cloud.client.loadbalancer.reactive.ReactiveLoadBalancer;
import org.springframework.cloud.loadbalancer.core.RoundRobinLoadBalancer;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.cloud.loadbalancer.support.ServiceInstanceListSuppliers;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.config.annotation.web.reactive.EnableWebFluxSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.web.reactive.config.EnableWebFlux;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** Configuration that starts, but does not do what it seems to. */
class DoubtfulConfigurationTests extends GuardsFixture {

	private TestGateway.Builder withBeans(String yaml) {
		Upstream handler = (exchange) -> Mono.just(GatewayResponse.text("handled"));
		LoadBalancerClientFactory noInstances = new LoadBalancerClientFactory(new LoadBalancerClientsProperties()) {

			@Override
			public ReactiveLoadBalancer<ServiceInstance> getInstance(String name) {
				return new RoundRobinLoadBalancer(ServiceInstanceListSuppliers.toProvider(name), name);
			}

			@Override
			public <T> Map<String, T> getInstances(String name, Class<T> type) {
				return Map.of();
			}

		};
		return configured(yaml).bean("handler", handler)
			.bean("balancers", noInstances)
			.bean("sink", (Consumer<Object>) (entry) -> {
			})
			.bean("bundles", new DefaultSslBundleRegistry("private", SslBundle.of(null)));
	}

	private List<String> warningsOf(String yaml) {
		this.warnings.clear();
		withBeans(yaml).build().close();
		return this.warnings.stream().filter((warning) -> !warning.contains("No route uses")).toList();
	}

	/**
	 * Checks that the YAML draws a warning or a fault as the settings say, and that the
	 * corrected one draws neither.
	 */
	private void assertDoubt(String doubtful, String corrected, String... parts) {
		assertThat(warningsOf(doubtful)).singleElement().asString().contains(parts);
		assertThatThrownBy(() -> warningsOf(doubtful + "\nedition: 2")).hasMessageContainingAll(parts);
		assertThat(warningsOf(corrected + "\nedition: 2")).isEmpty();
	}

	/**
	 * In a row, {@code <a~b>} is {@code a} in the doubtful YAML and {@code b} once
	 * corrected.
	 */
	private void assertRow(String yaml, String option, int line, String remedy) {
		String choice = "<(.*?)~(.*?)>";
		assertDoubt(yaml.replaceAll(choice, "$1"), yaml.replaceAll(choice, "$2"),
				"'" + option + "' (test.yml, line " + line + ")", remedy);
	}

	private static String withPolicies(String policies) {
		return "routes:\n  a:\n    path: /a/{id}\n    upstream: $MAIN\n    policies: [" + policies + "]";
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
									{type: rate-limit, max: 1, key: <principal~'#{principal}'>} | key | "#{principal}"
									{type: rate-limit, max: 1, key: <ip~everyone>} | key | "#{ip}"
									{type: rate-limit, max: 1, key: "<~#{>header('x-key')<~}>"} | key | "#{header('x-key')}"
									{type: rate-limit, max: 1, key: '<~#>{principal}'} | key | "#{principal}"
									{type: cache, key: <path~'#{path}'>} | key | "#{path}"
									{type: circuit-breaker, key: <host~'#{host}'>} | key | "#{host}"
									{type: bulkhead, max-concurrent-calls: 1, key: <principal~'#{principal}'>} | key | "#{principal}"
									{type: proxy, headers: {x-a: <principal~path>}} | headers.x-a | "#{principal}"
									{type: rate-limit, max: 1, key: "#{param('<idd~id>')}"} | key | Did you mean 'id'?
									{type: retry, when: param('<page~id>') == '1'} | when | no variable {page}
									{type: authorize, rules: [{require: param('<org~id>') == 'a'}]} | rules[0].require | no variable {org}
									{type: dynamic-routing, rules: [{condition: 'true', target: $OTHER, rewrite-path: {regex: '/a/(.*)', replacement: '/<{id}~$1>'}}]} | rules[0].rewrite-path.replacement | write $1
									{type: interrupt, condition: 'true', status-code: <204~200>, body: text} | body | another status
									{$JWT<, jwks-cache-ttl: 1m~>} | jwks-cache-ttl | Remove it
									{$JWT<, jwks-timeout: 1s~>} | jwks-timeout | Remove it
									{$JWT, comma-separated-scopes: true, required-scopes: [<'a,b'~a, b>]} | required-scopes | as a list
									{type: jws, secret: 0123456789abcdef0123456789abcdef, max-body-size: 1KB<, payload-source: embedded~>} | max-body-size | Remove one
									{type: oauth2, tokens: [{name: a, token: t}], query-param: t<~, token-location: query>} | query-param | token-location: query
									{type: oauth2, tokens: [{name: a, token: t}], header-name: x-t<, token-location: query~>} | header-name | any-of
									{type: oauth2, <tokens: [{name: a, token: t}]~introspection-url: https://127.0.0.1:$MAIN_PORT>, cache-ttl: 1m} | cache-ttl | Remove it
									{type: oauth2, <tokens: [{name: a, token: t}]~introspection-url: https://127.0.0.1:$MAIN_PORT>, introspection-timeout: 1s} | introspection-timeout | Remove it
									{type: oauth2, <tokens: [{name: a, token: t}]~introspection-url: https://127.0.0.1:$MAIN_PORT>, roles-claim: groups} | roles-claim | Remove it
									{$JWT}, {type: rbac, <roles~permissions>: [a], permissions-claim: rights} | permissions-claim | List those
									{type: cache, max-entry-size: 2MB, max-size: <1MB~2MB>} | max-entry-size | Raise that too
									{type: health<, probe-method: POST~>} | probe-method | upstream-probes
									{type: health<, probe-timeout: 1s~>} | probe-timeout | upstream-probes
									{type: health, unhealthy-status-code: 500<~, upstream-probes: [$OTHER]>} | unhealthy-status-code | upstream-probes
									{type: request-log, redact-paths: [pin]<~, log-request-body: true>} | redact-paths | log-request-body
									{type: request-log, max-body-length: 1KB<~, log-response-body: true>} | max-body-length | log-response-body
									{type: server-timing, visibility: always, server-timing-header: false<, response-time-header: false~>} | server-timing-header | Turn one on
									{type: server-timing, visibility: always, descriptions: {a: b}<, server-timing-header: false~>} | descriptions | Remove one
									{type: request-log, logger: own<, sink-bean: sink~>} | logger | Remove it
					{type: request-log, format: key-value<, sink-bean: sink~>} | format | Remove it
					{type: retry, base-delay: 2m<~, max-delay: 5m>} | base-delay | Raise that too
									{type: ssl-enforce, https-port: 8443<, redirect: false~>} | https-port | Remove one
									{type: ssl-enforce, https-host: a.test<, redirect: false~>} | https-host | Remove one
									{type: traffic-shadow, target: $OTHER, max-body-size: 1KB<, mirror-body: false~>} | max-body-size | Remove one
									cache, {$JWT<, priority: 50~>} | priority | priority below 40
									cache, {type: dynamic-routing, rules: [{condition: 'true', target: $OTHER}]<, priority: 50~>} | priority | stores nothing
									cache, {type: response-transform, remove-headers: [a], when: attr('a') == 'b'<~, priority: 30>} | priority | priority below 40
									circuit-breaker, {type: dynamic-routing, rules: [{condition: 'true', target: $OTHER}]<, priority: 75~>} | priority | priority below 70
									{type: traffic-shadow, target: $OTHER<, priority: 5~>}, {$JWT} | priority | priority below 5
							{type: health, priority: <5~50>}, {$JWT} | priority | answers first
									{$JWT}, {type: request-transform, rename-headers: {x-token: authorization}<~, priority: 5>} | priority | priority below 10
									{type: assign-attributes, attributes: {t: x}<~, priority: 15>}, {type: authorize, rules: [{forbid: attr('t') == 'x'}]} | priority | priority below 16
									{type: http-callout, url: $OTHER, set-attributes: {t: x}<~, priority: 15>}, {type: authorize, rules: [{forbid: attr('t') == 'x'}]} | priority | sets 't' only after 'authorize'
									{type: authorize, rules: [{forbid: path == '/a/1</~>'}]} | rules[0].forbid | Write '/a/1'
									{type: authorize, rules: [{forbid: method == '<delete~DELETE>'}]} | rules[0].forbid | Write 'DELETE'
									{type: response-transform, remove-headers: [x-internal-<*~id>]} | remove-headers | List each header
									{type: proxy, strip-headers: [x-internal-<*~id>]} | strip-headers | List each header
									{type: resource-filter, mode: deny, fields: [</~>password]} | fields | dotted path
									{type: json-validation, schema: {properties: {typo: {<requierd~required>: [a]}}}} | schema | Did you mean 'required'?
									{type: jwt-auth, secret: '<file:~>/run/secrets/a-long-name-for-the-key'} | secret | would be the key
									{$JWT, forward-claims: {<x-user: sub~sub: x-user>}} | forward-claims | Write {sub: x-user}
									{$JWT}, {type: rate-limit, max: 1, key: '#{principal}'<, priority: 5~>} | key | priority above 10
									{$JWT}, {type: ip-filter, allow: [127.0.0.1], skip: hasRole('a')<~, priority: 15>} | skip | priority above 10
									""")
	void aPolicysOptionOrPlace(String policies, String option, String remedy) {
		assertRow(withPolicies(policies), option, 6, remedy);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					url: $MAIN, strip-prefix: </b~/a> | strip-prefix | is /a/{id}
					url: $MAIN, strip-prefix: /a/1</2~> | strip-prefix | leading segments
					url: $MAIN, headers: {x-id: "#{param('<x~id>')}"} | headers.x-id | no variable {x}
					urls: [$MAIN, $OTHER], balance: hash, hash-key: <ip~'#{ip}'> | hash-key | "#{ip}"
					url: $MAIN, rewrite-path: {regex: '/a/(.*)', replacement: '/<{id}~$1>'} | rewrite-path.replacement | write $1
					url: $MAIN, rewrite-path: {regex: '/a/(.*)', replacement: '/<\\1~$1>'} | rewrite-path.replacement | write $1
					url: $MAIN, rewrite-path: {regex: '/a/(.*)', replacement: '/<#{path}~$1>'} | rewrite-path.replacement | write $1
					url: lb://users, <balance: least-requests~max-connections: 9> | balance | spring.cloud.loadbalancer
					url: lb://users<, health-check: {path: /up}~> | health-check | spring.cloud.loadbalancer
					<url: $MAIN~urls: [$MAIN, $OTHER]>, balance: least-requests | balance | under 'urls'
					url: $MAIN<, health-check: {path: /up}~> | health-check | under 'urls'
					url: <http~https>://127.0.0.1:$MAIN_PORT, ssl-bundle: private | ssl-bundle | https://
					handler: handler, <preserve-host: true~strip-prefix: /a> | preserve-host | Remove it
					local: true<, response-timeout: 1s~> | response-timeout | timeout policy
					""")
	void anUpstreamsOption(String options, String option, String remedy) {
		assertRow("routes:\n  a:\n    path: /a/{id}\n    upstream: {" + options + "}", "upstream." + option, 5, remedy);
	}

	@Test
	void anOptionThatLambdaIgnores() {
		// With a region, and no call, the SDK looks nothing up.
		assertRow(
				"routes:\n  a:\n    path: /a\n    upstream: {lambda: {function: f, region: eu-west-1, "
						+ "endpoint: $OTHER}, <max-connections: 9~response-timeout: 1s>}",
				"upstream.max-connections", 5, "Lambda upstream does not use");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					path: /b, upstream: $MAIN, hosts: ['a.test<:8080~>'] | hosts | Remove it
					path: /b, upstream: $MAIN, when: <param~query>('v') == '1' | when | write query('v')
					path: /b, upstream: $MAIN, policies: [{$JWT}], when: <hasRole('a')~method == 'GET'> | when | Use rbac
					path: /**, upstream: $MAIN, order: <-1~0> | order | route 'admin'
					path: /**, upstream: <$MAIN~$OTHER>, order: -1 | order | route 'admin'
					path: /v1/**, upstream: {url: $MAIN<~/v1>, strip-prefix: /v1} | path | /v1/admin
					path: /v1/**, upstream: {url: $MAIN, rewrite-path: {regex: ^/v1/, replacement: /<~public/>}} | path | route 'admin'
					path: /v1/**, upstream: {url: $MAIN, strip-prefix: /v1}<~, policies: [customer]> | path | route 'admin'
					path: /b, upstream: $MAIN, policies: [{type: proxy, headers: {<x-user~x-name>: "#{query('u')}"}}] | headers.x-user | another header
					path: /b, upstream: {url: $MAIN, headers: {<x-user~x-name>: "#{query('u')}"}} | upstream.headers.x-user | another header
					""")
	void aRouteBesideAGuardedOne(String route, String option, String remedy) {
		assertRow("""
				definitions: {customer: {$JWT, forward-claims: {sub: x-user}}}
				routes:
				  admin: {path: /admin/**, upstream: $MAIN, policies: [customer]}
				  b: {%s}""".formatted(route), option, 5, remedy);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					base-path: /api\\nroutes: {a: {path: /a/**, upstream: {url: $MAIN, strip-prefix: <~/api>/a}}} | upstream.strip-prefix | 3 | is /api/a/**
					routes:\\n  s: {when: <param~query>('v') == '1', upstream: $MAIN, routes: {a: {path: /a, when: method == 'GET'}}} | when | 3 | write query('v')
					""")
	void whatARouteInherits(String yaml, String option, int line, String remedy) {
		assertRow(yaml.replace("\\n", "\n"), option, line, remedy);
	}

	@Test
	void anEditForOneCallerInsideACache() {
		assertThatThrownBy(() -> warningsOf("edition: 2\n"
				+ withPolicies("{$JWT}, cache, {type: response-transform, set-headers: {x-for: '#{principal}'}}")))
			.hasMessageContainingAll("test.yml, line 7", "for one caller", "priority below 40");
	}

	@ParameterizedTest
	@ValueSource(strings = {
			"policies: [{type: rate-limit, max: 1, key: \"#{param('id')}\"}]\nroutes: {a: {path: /a, upstream: $MAIN}, b: {path: '/b/{id}', upstream: $MAIN}}",
			"upstreams: {u: {url: $MAIN, strip-prefix: /a}}\nroutes: {a: {path: /a/**, upstream: u}, b: {path: /b, upstream: u}}",
			"routes: {a: {path: /**, upstream: {url: $MAIN, strip-prefix: /a/b}}}",
			"routes: {a: {path: '/a/{*rest}', upstream: {url: $MAIN, headers: {x-rest: \"#{param('rest')}\"}}}}",
			"upstream-defaults: {max-connections: 9, response-timeout: 1s}\nroutes: {a: {path: /a, upstream: {local: true}}}",
			"routes: {a: {path: /a, upstream: $MAIN, policies: [cache, {type: rate-limit, max: 1, priority: 50}]}}",
			"routes: {a: {path: /a, enabled: false, upstream: {url: $MAIN, strip-prefix: /b}}}",
			"routes: {a: {path: /a/**, upstream: {url: $MAIN, strip-prefix: /a}, policies: [{$JWT}]}, b: {path: /b/**, upstream: {url: $MAIN, strip-prefix: /b}, policies: [{$JWT}]}}" })
	void whatHasAnEffectSomewhereIsNotInDoubt(String yaml) {
		assertThat(warningsOf("edition: 2\n" + yaml)).isEmpty();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			strict: true | true
			`edition: 2\nstrict: false` | false
			""")
	void strictOverridesTheEdition(String settings, boolean fault) {
		String yaml = withPolicies("{type: rate-limit, max: 1, key: principal}") + "\n" + settings;
		if (fault) {
			assertThatThrownBy(() -> warningsOf(yaml)).hasMessageContaining("#{principal}");
		}
		else {
			assertThat(warningsOf(yaml)).singleElement().asString().contains("#{principal}");
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "{type: retry, base-delay: 2m}", "{type: rate-limit, max: 9, key: principal}",
			"{type: any-of, policies: [{$JWT, jwks-timeout: 1s}, {type: api-key-auth, keys: [{name: a, key: k}]}]}" })
	void aReloadToStrictFindsTheDoubtsOfUnchangedPolicies(String policy) {
		start(route(policy));
		reload(route(policy));
		assertThatThrownBy(() -> reload(route(policy) + "strict: true")).hasMessageContaining("test.yml, line 2");
		assertOutcome("/ + as {}", 200);
	}

	@Test
	void aWarningAboutADeliberateChoiceStaysOne() {
		start("edition: 2\ndefinitions: {idle: {type: retry}}\n" + route(""));
		assertThat(this.warnings).singleElement().asString().contains("No route uses");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			spring.stoma.base-path: /api | spring.stoma
			server.stoma.routes.a.path: /a | server.stoma
			""")
	void aMisplacedSection(String yaml, String section) {
		String[] parts = { section, "test.yml, line 1", "top level" };
		TestGateway.builder().yaml(yaml).build().close();
		assertThat(this.warnings).singleElement().asString().contains(parts);
		assertThatThrownBy(TestGateway.builder().yaml(yaml + "\nstoma.edition: 2")::build)
			.hasMessageContainingAll(parts);
		assertThatThrownBy(TestGateway.builder().yaml(yaml + "\n" + section + ".edition: 2")::build)
			.hasMessageContainingAll(parts);
	}

	@Test
	void aMisplacedVariable() {
		start(configured(route("")).property("SPRING_STOMA_BASE_PATH", "/api"));
		assertThat(this.warnings).singleElement().asString().contains("spring.stoma", "top level");
	}

	@Test
	void otherKeysThatNameTheGatewayAreNotMisplaced() {
		start(TestGateway.builder().yaml("""
				stoma.edition: 2
				logging.level.dev.stoma.policies: debug
				management.endpoint.stoma.access: read-only
				"""));
		assertThat(this.warnings).isEmpty();
	}

	@Test
	void aFilterOrderThatPutsRoutesBeforeSpringSecurity() {
		ReactiveWebApplicationContextRunner plain = new ReactiveWebApplicationContextRunner()
			.withConfiguration(AutoConfigurations.of(StomaAutoConfiguration.class, StomaStoreAutoConfiguration.class))
			.withPropertyValues("stoma.routes.a.path=/a", "stoma.routes.a.upstream=" + this.main.url(),
					"stoma.filter-order=-200", "stoma.edition=2");
		ReactiveWebApplicationContextRunner secured = plain.withUserConfiguration(Secured.class);
		plain.run((context) -> assertThat(context).hasNotFailed());
		secured.withPropertyValues("stoma.filter-order=-99").run((context) -> assertThat(context).hasNotFailed());
		assertThat(this.warnings).isEmpty();
		secured.run((context) -> assertThat(context).getFailure().hasStackTraceContaining("before Spring Security"));
		secured.withPropertyValues("stoma.edition=1").run((context) -> assertThat(context).hasNotFailed());
		assertThat(this.warnings)
			.anySatisfy((warning) -> assertThat(warning).contains("'filter-order' (", "higher order"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			when: header('x') = 'a', upstream: $MAIN | write ==
			upstream: "$MAIN/#{param('id')}" | takes no #{...}
			upstream: {url: "http://#{header('x')}/a"} | takes no #{...}
			upstream: $MAIN, policies: [{type: traffic-shadow, target: "$OTHER/#{path}"}] | takes no #{...}
			upstream: $MAIN, strip-prefix: /a | belongs under 'upstream', as in upstream: {url: ..., strip-prefix: ...}
			url: $MAIN | belongs under 'upstream', as in upstream: {url: ...}
			""")
	void aSlipGetsItsRemedy(String route, String remedy) {
		assertThatThrownBy(() -> start("routes:\n  a: {path: '/a/{id}', " + route + "}"))
			.hasMessageContainingAll("test.yml, line 3", remedy)
			.hasMessageNotContaining("query or fragment");
	}

	@ParameterizedTest
	@ValueSource(ints = { 0, 3 })
	void anUnknownEditionIsAFault(int edition) {
		assertThatThrownBy(() -> start("edition: " + edition)).hasMessageContainingAll("line 2", "editions 1 and 2");
	}

	@Configuration(proxyBeanMethods = false)
	@EnableWebFlux
	@EnableWebFluxSecurity
	static class Secured {

		@Bean
		SecurityWebFilterChain security(ServerHttpSecurity http) {
			return http.authorizeExchange((exchanges) -> exchanges.anyExchange().permitAll()).build();
		}

	}

}
