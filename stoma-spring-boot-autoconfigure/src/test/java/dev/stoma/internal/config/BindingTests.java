package dev.stoma.internal.config;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.support.body.Json;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.util.unit.DataSize;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class BindingTests {

	@Test
	void bindsEachKindOfValueInAnySpelling() {
		Probe probe = Probe.bind("""
				maxCount: 1_000
				RATIO: .5
				flag: yes
				window: 90 s
				max_size: 1 mb
				mode: slidingWindow
				statuses: 502, 503
				test: status == 200
				keys: {name: ann, key: "a,b"}
				""");
		assertThat(probe.text).isEqualTo("default");
		assertThat(probe.maxCount).isEqualTo(1000);
		assertThat(probe.ratio).isEqualTo(0.5);
		assertThat(probe.flag).isTrue();
		assertThat(probe.window).hasSeconds(90);
		assertThat(probe.maxSize).isEqualTo(DataSize.ofMegabytes(1));
		assertThat(probe.mode).isEqualTo(Probe.Mode.SLIDING_WINDOW);
		assertThat(probe.statuses).containsExactly(502, 503);
		assertThat(probe.test).hasToString("status == 200");
		assertThat(probe.keys).containsExactly(new Probe.Key("ann", "a,b", List.of()));
		assertThat(Probe.bind("mode: off").mode).isEqualTo(Probe.Mode.OFF);
	}

	@Test
	void keepsUserKeysAndJsonAsTyped() {
		Probe probe = Probe
			.bind("""
					claims: {"https://shop.example/tenant": a, X_Id: b, x-id: c, "[a.b]": d, "ids[0]": e, "404": f, größe: g}
					json: {a.b: 1, a: {b: 1.10}, none: null, list: [], map: {}, rows: [[1], {}], "0": 2024-01-31, t: "true"}
					""");
		assertThat(probe.claims.keySet()).containsExactly("https://shop.example/tenant", "X_Id", "x-id", "a.b",
				"ids[0]", "404", "größe");
		assertThat(Json.text(probe.json)).isEqualTo("""
				{"a.b":1,"a":{"b":1.10},"none":null,"list":[],"map":{},"rows":[[1],{}],"0":"2024-01-31","t":"true"}""");
	}

	@Test
	void splitsCommasOnlyWhereTheySeparate() {
		Probe probe = Probe.bind("""
				names: '/a/{id:\\d{1,3}}, /b'
				templates: "a, #{path}"
				""");
		assertThat(probe.names).containsExactly("/a/{id:\\d{1,3}}", "/b");
		assertThat(probe.templates).hasSize(1);
		assertThat(Probe.bind("names: ['a,b']").names).containsExactly("a,b");
	}

	@Test
	void readsAnchorsAndDottedKeys() {
		Probe probe = Probe.bind(TestGateway.builder().yaml("""
				shared: &shared {type: probe, text: a, flag: true}
				stoma.policies:
				  - <<: *shared
				    text: b
				    rewrite.regex: x
				"""));
		assertThat(List.of(probe.text, probe.flag, probe.rewrite.regex)).containsExactly("b", true, "x");
	}

	@Test
	void fillsInPlaceholdersButNotRegexGroups() throws IOException {
		Probe probe = bind(variables(Map.of("PATH", "/bin", "KEY", "a${b}c", "LIST", "x,${y}")), yaml(Probe.yaml("""
				text: ${UNSET:${ALSO_UNSET:{a}}}-\\${kept}
				secret: ${KEY}
				names: ${LIST}
				rewrite: {regex: "/(?<path>.*)", replacement: "/v2/${path}"}
				""")));
		assertThat(probe.text).isEqualTo("{a}-${kept}");
		assertThat(probe.secret).isEqualTo("a${b}c");
		assertThat(probe.names).containsExactly("x", "${y}");
		assertThat(probe.rewrite.replacement).isEqualTo("/v2/${path}");
	}

	@Test
	void mapsMergeAndListsReplaceAcrossFiles() {
		Probe probe = Probe.bind(TestGateway.builder().yaml("""
				stoma.policies: [mine]
				stoma.definitions.mine: {type: probe, max-count: 2, text: a, names: [a, b], claims: {a: "1", b: "2"}}
				""").yaml("""
				stoma:
				  definitions:
				    mine: {maxCount: 3, text: null, names: [c], claims: {b: null, c: "3"}}
				"""));
		assertThat(probe.maxCount).isEqualTo(3);
		assertThat(probe.text).isEqualTo("default");
		assertThat(probe.names).containsExactly("c");
		assertThat(probe.claims).isEqualTo(Map.of("a", "1", "c", "3"));
	}

	@Test
	void variablesAndArgumentsChangeOneOptionOfOneItem() throws IOException {
		Probe probe = bind(
				new SimpleCommandLinePropertySource("--stoma.routes.my-api.policies[1].claims.a.b=arg",
						"--stoma.routes.my-api.policies[1].names[0]=only"),
				variables(Map.of("STOMA_ROUTES_MY_API_POLICIES_1_MAX_COUNT", "7", "STOMA_ROUTES_MYAPI_POLICIES_1_FLAG",
						"true", "STOMA_ROUTES_MYAPI_POLICIES_1_CLAIMS_X_ID", "variable", "STOMA_PORT",
						"tcp://10.0.0.1:80", "STOMA_STORE_PORT", "tcp://10.0.0.2:80")),
				yaml("""
						stoma:
						  routes:
						    my-api:
						      path: /a
						      upstream: http://127.0.0.1:1
						      policies: [cors, {type: probe, text: kept, names: [a, b], claims: {X-Id: file}}]
						"""));
		assertThat(List.of(probe.text, probe.maxCount, probe.flag)).containsExactly("kept", 7, true);
		assertThat(probe.claims).isEqualTo(Map.of("X-Id", "variable", "a.b", "arg"));
		assertThat(probe.names).containsExactly("only");
	}

	@Test
	void readsPropertiesFilesInUtf8() throws IOException {
		Probe probe = bind(new PropertiesPropertySourceLoader().load("a.properties", new ByteArrayResource("""
				\ufeffstoma.policies[0].type=probe
				stoma.policies[0].text=Zoë
				stoma.policies[0].claims.https\\://shop.example/größe=x
				stoma.policies[0].keys[0].roles=a,b
				stoma.policies[0].json.list[0].a=1
				""".getBytes(StandardCharsets.UTF_8))).get(0), yaml(Probe.yaml("flag: true")));
		assertThat(probe.flag).as("a file's list replaces").isFalse();
		assertThat(probe.text).isEqualTo("Zoë");
		assertThat(probe.claims).containsOnlyKeys("https://shop.example/größe");
		assertThat(probe.keys.get(0).roles()).containsExactly("a", "b");
		assertThat(Json.text(probe.json)).isEqualTo("{\"list\":[{\"a\":\"1\"}]}");
	}

	@ParameterizedTest
	@CsvSource({ "UTF-8", "UTF-16LE", "UTF-16BE" })
	void readsAFileAsWindowsSavesIt(Charset charset) throws IOException {
		byte[] file = ("\ufeff" + Probe.yaml("TEXT: Zoë  \nnames: [a]")).replace("\n", "\r\n").getBytes(charset);
		assertThat(bind(new YamlPropertySourceLoader().load("a.yml", new ByteArrayResource(file)).get(0)).text)
			.isEqualTo("Zoë");
	}

	@Test
	void givesBeansByName() {
		Function<String, String> bean = String::strip;
		assertThat(Probe.bind(TestGateway.builder().bean("mine", bean).yaml(Probe.yaml("key-bean: mine"))).keyBean)
			.isSameAs(bean);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			windw: 1s                      | Did you mean 'window'?
			window: 60                     | Write 60s
			window: 1.5s                   | is not a duration
			window: -1s                    | is negative
			max-size: 1 parsec             | is not a size
			max-count: 010                 | octal
			max-count: 1.5                 | not a whole number
			max-count: 99999999999         | too large
			flag: ture                     | neither true nor false
			mode: fixed                    | off, sliding-window
			names: [SE, NO]                | 'NO' is a boolean
			text: 010                      | in quotes
			text: 1.10                     | in quotes
			text: 17:30                    | in quotes
			json: {country: NO}            | in quotes
			`skip: #{hasRole('a')}`        | as a comment
			`body: Bearer #{attr('t')}`    | as a comment
			text: “a”                      | curly quotes
			when: ""                       | condition is empty
			names:                         | has no value
			when: status == 200            | status
			text: [a]                      | single value
			claims: [a]                    | Give a map
			text: ${NOT_SET}               | ${NOT_SET} is not set
			key-bean: nobody               | no bean named 'nobody'
			key-bean: probeFactory         | must be a java.util.function.Function
			keys: [{nme: a}]               | keys[0].nme
			policies: [prbe]               | Did you mean 'probe'?
			policies: [{cors: {a: b}}]     | Write 'type: cors'
			""")
	void refusesWithPlaceAndRemedy(String option, String remedy) {
		assertThat(faults(Probe.yaml(option))).singleElement()
			.asString()
			.contains("policy 'probe'", "test.yml, line 4", remedy);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			secret: x${hunter2}y
			secret: 0123hunter2: x
			secret: [hunter2]
			secrt: hunter2
			keys: [{key:hunter2}]
			keys: [{key: abc,hunter2}]
			keys: [hunter2]
			secret: *hunter2
			secret: !hunter2 x
			secret: "hunter2
			`body: "${TOKEN} #{nonsense(}"`
			""")
	void neverShowsASecret(String option) {
		assertThatThrownBy(
				() -> Probe.bind(TestGateway.builder().property("TOKEN", "hunter2").yaml(Probe.yaml(option))))
			.isInstanceOf(ConfigurationException.class)
			.hasNoCause()
			.hasMessageNotContaining("hunter2");
	}

	@Test
	void reportsBindingAndAssemblyFaultsTogetherAndOnce() {
		assertThat(faults("""
				stoma:
				  base-pth: /api
				  upstream-defaults: {url: "http://a"}
				  routes:
				    one:
				      path: /one
				      policies:
				        - {type: rate-limit, mx: 5}
				    two:
				      pth: /two
				      policies:
				        - type: rate-limit
				          window: 60
				          max: 0
				    three: {path: /one, method: GET, upstream: {ur: "http://a"}}
				    four: {path: "/:id", policies: [jwt-aut]}
				""")).extracting((fault) -> fault.route() + " " + fault.option() + " " + fault.location())
			.containsExactlyInAnyOrder("null base-pth test.yml, line 2", "null upstream-defaults.url test.yml, line 3",
					"one mx test.yml, line 8", "two pth test.yml, line 10", "two window test.yml, line 13",
					"two max test.yml, line 14", "three method test.yml, line 15",
					"three upstream.ur test.yml, line 15", "four policies[0] test.yml, line 16",
					"four path test.yml, line 16");
	}

	@Test
	void explainsWhatSpringCannotRead() {
		assertThat(faults(Probe.yaml("claims: {404: a}"))).singleElement().asString().contains("Put the key in quotes");
		assertThat(faults(Probe.yaml("names: [${A}]"))).singleElement()
			.asString()
			.contains("line 4", "within brackets quote");
		assertThat(faults(Probe.yaml("text: a\ntext: b"))).singleElement()
			.asString()
			.contains("line 5", "'text' is there twice");
		assertThat(faults("stoma:\n  name:\u00a0a\n  watch: true")).singleElement().asString().contains("non-breaking");
		assertThat(faults("```yaml\nstoma:\n```")).singleElement().asString().contains("Markdown");
		assertThat(faults("stoma:\n\tname: a")).singleElement().asString().contains("line 2", "not tabs");
		assertThat(faults("stoma:\n\u00a0\u00a0name: a")).singleElement().asString().contains("line 2", "non-breaking");
	}

	@Test
	void emptyKeyInAProfileDoesNotDropPolicies() {
		TestGateway.Builder base = TestGateway.builder().yaml("stoma.policies: [cors]").yaml("stoma:\n  policies:\n");
		assertThatThrownBy(base::build).hasMessageContaining("write [] for none");
		base.yaml("stoma: {policies: [], routes: []}").build().close();
	}

	@Test
	void refusesOneOptionInTwoSpellings() {
		assertThat(faults(Probe.yaml("maxCount: 1\nmax-count: 2"))).singleElement().asString().contains("twice");
	}

	@Test
	void whatIsSwitchedOffNeedsNoVariables() {
		try (TestGateway gateway = TestGateway.builder().yaml("""
				stoma:
				  policies:
				    - {type: jwt-auth, enabled: false, secret: "${NOT_SET}"}
				  routes:
				    on: {path: /on, policies: }
				    off: {path: /off, enabled: false, upstream: "${NOT_SET}"}
				""").build()) {
			gateway.client().get().uri("/on").exchange().expectStatus().isOk();
			gateway.client().get().uri("/off").exchange().expectStatus().isNotFound();
		}
	}

	@Test
	void bindsTenThousandRoutes() {
		String routes = IntStream.range(0, 10_000)
			.mapToObj((i) -> "    r" + i + ": {path: /r" + i + "/**, policies: [{type: rate-limit, max: 5}]}\n")
			.collect(Collectors.joining("", "stoma:\n  routes:\n", ""));
		GatewayModel model = new GatewayConfig(YamlText.read(List.of(new YamlText("test.yml", routes)), Map.of()))
			.model(new DefaultListableBeanFactory());
		model.faults.throwIfAny();
		assertThat(model.routes).hasSize(10_000);
	}

	private static List<Fault> faults(String yaml) {
		try {
			Probe.bind(TestGateway.builder().yaml(yaml));
			return List.of();
		}
		catch (ConfigurationException ex) {
			return ex.faults();
		}
	}

	private static Probe bind(PropertySource<?>... sources) {
		DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
		AtomicReference<Probe> bound = new AtomicReference<>();
		beans.registerSingleton("factory", Probe.factory(bound::set));
		GatewayModel model = new GatewayConfig(List.of(sources)).model(beans);
		model.faults.throwIfAny();
		List<Policy> policies = model.routes.isEmpty() ? model.policies : model.routes.get(0).getPolicies();
		TestGateway.of(policies.toArray(Policy[]::new)).close();
		return bound.get();
	}

	private static PropertySource<?> yaml(String text) throws IOException {
		return new YamlPropertySourceLoader()
			.load("a.yml", new ByteArrayResource(text.getBytes(StandardCharsets.UTF_8)))
			.get(0);
	}

	private static PropertySource<?> variables(Map<String, Object> variables) {
		return new SystemEnvironmentPropertySource("systemEnvironment", variables);
	}

}
