package dev.stoma.sample.convert;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

import dev.stoma.PolicyInfo;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * What the side-by-side check cannot show: files, profiles, placeholders, and what is not
 * converted.
 */
class ConversionTests {

	private static final String BOOKS = "{id: books, uri: 'http://books:8080/books', predicates: [Path=/books/**]}";

	@TempDir
	Path folder;

	private Path file(String name, String text) throws IOException {
		return Files.writeString(this.folder.resolve(name), text);
	}

	private Conversion convert(String yaml) throws IOException {
		return Conversion.of(List.of(file("gateway.yml", yaml)));
	}

	private Conversion routes(String... routes) throws IOException {
		return convert("spring.cloud.gateway.routes:\n  - " + String.join("\n  - ", routes));
	}

	private static List<String> served(Conversion conversion, String profiles) {
		try (TestGateway gateway = TestGateway.builder()
			.yaml(conversion.yaml())
			.property("spring.profiles.active", profiles)
			.build()) {
			return gateway.gateway()
				.routes()
				.stream()
				.map((route) -> route.id() + " " + route.upstream() + " "
						+ route.policies().stream().map(PolicyInfo::name).toList())
				.toList();
		}
	}

	@Test
	void theManualsExampleIsWhatIsPrinted() throws IOException {
		String page = Files.readString(Path.of("../docs/guides/migrating.md"));
		List<String> examples = Pattern.compile("(?s)```yaml\n(.*?)```")
			.matcher(page)
			.results()
			.map((block) -> block.group(1))
			.toList();
		Conversion conversion = convert(examples.get(0));
		assertThat(conversion.yaml()).endsWith(examples.get(1));
		assertThat(conversion.hasGaps()).isFalse();
	}

	@Test
	void aRegexThatIsCutAtItsCommaIsNotServed() throws IOException {
		Conversion conversion = routes("{id: cut, uri: 'http://a', predicates: [Path=/a, 'Header=X-Id, \\d{1,3}']}");
		assertThat(conversion.hasGaps()).isTrue();
		assertThat(conversion.yaml()).contains("In the short form").doesNotContain("headerMatches");
	}

	@Test
	void filesAreReadHoweverTheyWereSaved() throws IOException {
		String yaml = "spring:\r\n  cloud:\r\n    gateway:\r\n      server.webflux.routes:\r\n        - " + BOOKS
				+ "\r\n";
		String properties = "spring.cloud.gateway.routes[0].id=books\r\n\tspring.cloud.gateway.routes[0].uri=http://books:8080/books\r\n"
				+ "spring.cloud.gateway.routes[0].predicates[0].name=Path\r\nspring.cloud.gateway.routes[0].predicates[0].args[pattern]=/books/**\r\n";
		String expected = routes(BOOKS).yaml();
		for (Path file : List.of(file("a.yml", "\ufeff" + yaml),
				Files.writeString(this.folder.resolve("b.YAML"), yaml, StandardCharsets.UTF_16),
				file("c.properties", "\ufeff" + properties), file("d.txt", properties),
				file("e", "---\n---\n" + yaml))) {
			assertThat(Conversion.of(List.of(file)).yaml()).as("%s", file).isEqualTo(expected);
		}
		assertThat(expected).contains("upstream: http://books:8080\n").doesNotContain("order");
	}

	@Test
	void anUnknownFilterDisablesItsRouteAndNoLaterRouteTakesItsRequests() throws IOException {
		Conversion conversion = routes(
				"{id: admin, uri: 'http://shop', predicates: [Path=/admin/**], filters: [CheckToken]}",
				"{id: rest, uri: 'http://shop', predicates: [Path=/**]}");
		assertThat(conversion.hasGaps()).isTrue();
		assertThat(conversion.yaml()).contains("# NOT CONVERTED: The filter CheckToken", "enabled: false");
		try (TestGateway gateway = TestGateway.builder().yaml(conversion.yaml()).build()) {
			gateway.client().get().uri("/admin/users").exchange().expectStatus().isEqualTo(503);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "predicates: [ReadBody]", "predicates: [Path=/a, Path=/b]",
			"predicates: [XForwardedRemoteAddr=10.0.0.0/8]", "predicates: [After=tomorrow]", "predicates: ['Path=/{a']",
			"predicates: []", "predicates: [Path=/a], filter: [StripPrefix=1]",
			"predicates: [Path=/a], filters: ['RewritePath=/(?!a), /b']",
			"predicates: [Path=/a], filters: ['SetPath=/{id}']",
			"predicates: [Path=/a], filters: [RemoveRequestParameter=token, 'RedirectTo=302, https://a.test, true']",
			"predicates: [Path=/a], filters: [RequestHeaderToRequestUri=X-To]",
			"predicates: [Path=/a], filters: ['StripPrefix=${N}']",
			"predicates: [Path=/a], filters: ['AddRequestHeader=X, #{@bean}']",
			"predicates: [Path=/a], filters: ['SetRequestHeader=Content-Length, 1']",
			"predicates: [Path=/a], filters: ['RemoveJsonAttributesResponseBody=id,true']" })
	void whatCannotBeConvertedNeverServesAndTheRestStillLoads(String keys) throws IOException {
		Conversion conversion = routes("{id: odd, uri: 'http://odd', " + keys + "}", BOOKS);
		assertThat(conversion.remarks()).anyMatch((remark) -> remark.gap() && remark.subject().equals("route 'odd'"));
		assertThat(served(conversion, "")).contains("books http://books:8080 []")
			.noneMatch((route) -> route.startsWith("odd "));
	}

	@Test
	void aFaultyCorsRuleOrConditionLeavesAFileThatLoads() throws IOException {
		Conversion conversion = convert("""
				spring.cloud.gateway:
				  globalcors.corsConfigurations: {'[/**]': {allowedOrigins: '*', allowCredentials: true}}
				  routes:
				    - {id: odd, uri: 'http://odd', predicates: [After=tomorrow], filters: [Mine]}
				    - %s
				""".formatted(BOOKS));
		assertThat(conversion.remarks().toString()).contains("credentials for every origin");
		assertThat(served(conversion, "")).containsExactly("books http://books:8080 []");
	}

	@Test
	void noSettingIsDroppedUnannounced() throws IOException {
		Conversion conversion = convert("""
				spring.cloud.gateway:
				  httpclient: {wiretap: true, ssl.useInsecureTrustManager: true}
				  discovery.locator.enabled: true
				  trusted-proxies: 10\\..*
				  routes: [{uri: 'http://a', predicates: [Path=/a], filters: [{name: Retry, args: {timeout: 1s}}]}]
				""");
		assertThat(conversion.remarks().toString()).contains("httpclient.wiretap", "TLS verification",
				"stoma.discovery", "CIDR", "'timeout' of Retry");
		assertThat(conversion.remarks()).allMatch(Remark::gap);
	}

	@Test
	void placeholdersAndOtherPropertiesStay() throws IOException {
		Conversion conversion = convert(
				"""
						logging.level: {org: warn, org.shop: debug}
						books.url: http://books/books
						spring.cloud.gateway.routes:
						  - {id: a, uri: '${A:http://a:81/ignored}', predicates: ['Path=/${PREFIX:a}/**'], filters: ['AddRequestHeader=X-Key, ${KEY:a,b}']}
						  - {id: b, uri: '${books.url}', predicates: [Path=/b]}
						  - {id: c, uri: 'ws://${HOST:c}:${PORT:82}/chat', predicates: [Path=/c]}
						""");
		assertThat(conversion.yaml()).contains("org: warn", "org.shop: debug", "'${A:http://a:81}'",
				"X-Key: '${KEY:a,b}'", "'http://${HOST:c}:${PORT:82}'");
		assertThat(served(conversion, "")).containsExactlyInAnyOrder("a http://a:81 [request-transform]",
				"b http://books []", "c http://c:82 []");
		assertThat(conversion.hasGaps()).isFalse();
	}

	@Test
	void aProfilesRoutesReplaceTheOthers() throws IOException {
		Path base = file("application.yml",
				"""
						spring.cloud.gateway:
						  default-filters: ['AddResponseHeader=X-A, a']
						  routes:
						    - {id: a, uri: 'http://a', predicates: [Path=/a/**, Method=GET], filters: [StripPrefix=1, Retry=1]}
						    - {id: b, uri: 'http://b', predicates: [Path=/b]}
						---
						spring.profiles: dev
						spring.cloud.gateway.routes: [{id: a, uri: 'http://dev', predicates: [Path=/dev]}, {id: c, uri: 'http://c', predicates: [Path=/c]}]
						""");
		Path prod = file("application-prod.properties", "spring.cloud.gateway.routes[0]=p=http://prod,Path=/p");
		assertThat(Conversion.of(List.of(base)).remarks().toString())
			.contains("application-prod.properties has gateway settings too");
		Conversion conversion = Conversion.of(List.of(base, prod));
		assertThat(conversion.remarks()).isEmpty();
		assertThat(served(conversion, "none")).containsExactlyInAnyOrder("a http://a [retry, response-transform]",
				"b http://b [response-transform]");
		assertThat(served(conversion, "dev")).containsExactlyInAnyOrder("a http://dev [response-transform]",
				"c http://c [response-transform]");
		assertThat(served(conversion, "prod")).containsExactly("p http://prod [response-transform]");
		assertThat(served(conversion, "dev,prod")).isEqualTo(served(conversion, "prod"));
	}

	@Test
	void aRelayedTokenNeedsOnlyItsLibrary() throws IOException {
		Conversion conversion = routes("{uri: 'lb://a', predicates: [Path=/a], filters: ['TokenRelay=shop']}");
		assertThat(conversion.yaml()).contains("type: token-relay", "registration-id: shop", "upstream: lb://a");
		assertThat(conversion.hasGaps()).isFalse();
	}

}
