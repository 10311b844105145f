package dev.stoma.internal.management;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

import dev.stoma.PolicyFactory;
import dev.stoma.internal.management.api.AdminApiRouter;
import dev.stoma.internal.management.api.ApiOperations;
import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class AdminAccessTests extends AdminFixture {

	private static final String KEYS = "type: api-key-auth, keys: [{name: ops, key: ops-key}]";

	private static TestGateway.Builder with(String route) {
		return TestGateway.builder().yaml("stoma: {edition: 2, routes: {admin: " + route + "}}");
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "{type: ip-filter, allow: [127.0.0.1]},", "{" + KEYS + ", when: \"method == 'PUT'\"},",
			"{" + KEYS + ", skip: \"ipIn('10.0.0.0/8')\"},", "{" + KEYS + ", enabled: false},",
			"{" + KEYS + ", optional: true},", "{" + KEYS + ", priority: 1000},",
			"{type: any-of, optional: true, policies: [{" + KEYS + "}]}," })
	void startUpFailsUnlessAnAuthenticatorAlwaysRuns(String policies) {
		assertThatThrownBy(with("{path: /_stoma/**, policies: [" + policies + " admin-api]}")::build)
			.hasMessageContainingAll("admin-api", "authentication");
	}

	@Test
	void anOptionalAuthenticatorBehindATypeOfOnesOwnDoesNotCount() {
		PolicyFactory<Staff> staff = PolicyFactory.of("staff", Staff.class,
				(options, context) -> ApiKeyAuth.create().key("ops", "ops-key").optional(true));
		assertThatThrownBy(with("{path: /_stoma/**, policies: [staff, admin-api]}").bean("staff", staff)::build)
			.hasMessageContaining("always runs");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					/_stoma          | {KEYS}, admin-api                                                 | plain prefix
					/{tenant}/**     | {KEYS}, admin-api                                                 | plain prefix
					/_stoma/**       | {KEYS}, {type: admin-api, write-roles: []}                        | Must not be empty
					/_stoma/**       | {KEYS}, {type: admin-api, allowed-upstreams: ['http://a/b']}      | with no path
					/_stoma/**       | {KEYS}, {type: admin-api, allowed-upstreams: ['http://*']}        | with no path
					/_stoma/**       | {type: api-key-auth, consumers: true}, admin-api                  | Every consumer could read
					/_stoma/**       | {KEYS}, {type: request-log, log-response-body: true}, admin-api   | hold API keys
					""")
	void otherMistakesStopTheStart(String path, String policies, String problem) {
		assertThatThrownBy(with("{path: '" + path + "', policies: [" + policies.replace("KEYS", KEYS) + "]}")::build)
			.hasMessageContaining(problem);
	}

	@Test
	void twoApisMustAllowTheSameAddresses() {
		assertThatThrownBy(builder("stoma.routes.second: {path: /second/**, policies: [{" + KEYS
				+ "}, {type: admin-api, write-roles: [x], allowed-upstreams: ['http://b']}]}")::build)
			.hasMessageContaining("Give both the same list");
	}

	@Test
	void withoutWriteRolesItOnlyReadsAndHasNoDatabase() {
		start(with("{path: /_stoma/**, policies: [{type: any-of, policies: [{" + KEYS + "}]}, admin-api]}"));
		assertThat(this.admin.read("status").get("database").isNull()).isTrue();
		assertThat(this.admin.read("revisions").get("items")).isEmpty();
		assertThat(this.admin.read("session").get("writable").asBoolean()).isFalse();
		this.admin.put("plans/gold", "{}").refused(403, "forbidden").says("no write-roles");
	}

	@Test
	void aReaderCannotWrite() {
		start().store("consumers/acme", "{}");
		assertThat(this.admin.api("GET", "session", null, AdminClient.READER).text()).contains("\"name\":\"guest\"",
				"\"mayWrite\":false");
		assertThat(this.admin.read("session").get("mayWrite").asBoolean()).isTrue();
		for (String operation : ApiOperations.of(this.admin.gateway.bean(AdminApiRouter.class))) {
			String[] words = operation.split(" ");
			String path = words[1].substring(1).replace("{n}", "1").replaceAll("\\{\\w+}", "acme");
			assertThat(this.admin.call(words[0], "/_stoma/api/" + path, null).status()).as(operation).isEqualTo(401);
			assertThat(this.admin.api(words[0], path, null, AdminClient.READER).status() == 403).as(operation)
				.isEqualTo(!words[0].equals("GET") || path.equals("export"));
		}
	}

	@Test
	void aBrowserCannotBeMadeToWriteForAnotherOrigin() {
		start();
		for (String header : List.of("Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site",
				"Origin: http://evil.test", "Origin: null", "Origin: https://localhost")) {
			this.admin.put("plans/gold", "{}", header).refused(403, "forbidden");
			this.admin.api("POST", "revisions/1/restore", null, header).refused(403, "forbidden");
		}
		assertThat(this.admin.revision()).isZero();
		assertThat(this.admin.put("plans/gold", "{}", "Origin: http://localhost").status()).isEqualTo(201);
		this.admin.put("plans/gold", "{}", "Sec-Fetch-Site: same-origin", "Origin: https://behind-a-proxy.test")
			.passed();
	}

	@Test
	void theConsolesFilesNeedNoCredential() {
		Reply page = start().get("/_stoma/").passed().says("<title>");
		assertThat(page.headers().getFirst("Content-Security-Policy"))
			.contains("default-src 'none'", "frame-ancestors 'none'")
			.doesNotContain("unsafe");
		assertThat(this.admin.get("/_stoma/index.html", "If-None-Match: " + page.headers().getETag()).status())
			.isEqualTo(304);
		assertThat(this.admin.get("/_stoma").headers().getFirst("Location")).isEqualTo("./_stoma/");
		this.admin.get("/_stoma/missing.js").refused(404, "not_found");
		this.admin.call("POST", "/_stoma/", null).refused(405, "method_not_allowed");
		assertThat(this.admin.api("GET", "sign-in", null).headers().getFirst("Location")).isEqualTo("../");
		assertThat(this.admin.api("GET", "session", null).headers().getCacheControl()).isEqualTo("no-store");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/_stoma//api/routes", "/_stoma/%61pi/routes", "/_stoma/api;x/routes",
			"/_stoma/x/../api/routes", "/_stoma/api%2Froutes", "/_stoma/API/routes",
			"/_stoma/..%2Finternal/management/api/openapi.yaml" })
	void noSpellingReachesTheApiWithoutACredential(String path) {
		assertThat(start().get(path).status()).isIn(400, 401, 404);
	}

	@Test
	void everyFileThatTheConsoleNamesIsServed() {
		start();
		Pattern reference = Pattern.compile("(?:from '|import\\('|href=\"|src=\")([\\w./-]+\\.(?:js|css|svg))");
		List<URI> files = new ArrayList<>(List.of(URI.create("/_stoma/")));
		for (int i = 0; i < files.size(); i++) {
			URI file = files.get(i);
			String text = this.admin.get(file.toString()).passed().text();
			assertThat(text).as("%s", file).doesNotContain("innerHTML", "insertAdjacentHTML");
			reference.matcher(text)
				.results()
				.map((match) -> file.resolve(match.group(1)))
				.distinct()
				.filter((named) -> !files.contains(named))
				.toList()
				.forEach(files::add);
		}
		assertThat(files).contains(URI.create("/_stoma/js/views/overview.js"),
				URI.create("/_stoma/uplot/uPlot.esm.js"));
	}

	@Test
	void theConsoleIsToldHowToSignInWithoutTheBrowsersOwnPrompt() {
		start(with("{path: /_stoma/**, policies: [{type: any-of, policies: [{" + KEYS
				+ ", header-name: x-ops}, {type: basic-auth, users: [{name: ann, password: '{noop}pw'}]}]}, admin-api]}"));
		Reply console = this.admin.get("/_stoma/api/session", "X-Requested-With: XMLHttpRequest").unauthorized();
		assertThat(console.headers().getFirst("X-Stoma-Key-Header")).isEqualTo("x-ops");
		assertThat(console.headers().getFirst("WWW-Authenticate")).contains("ApiKey ", ", X-Basic ");
		assertThat(this.admin.get("/_stoma/api/session").unauthorized().headers().get("WWW-Authenticate"))
			.anyMatch((challenge) -> challenge.matches("(.*, )?Basic .*"));
	}

	@Test
	void guardsBeforeAuthenticationCoverTheFilesToo() {
		start("stoma.policies: [{type: ip-filter, allow: [10.0.0.1]}]");
		assertThat(this.admin.get("/_stoma/").status()).isEqualTo(403);
	}

	record Staff() {
	}

}
