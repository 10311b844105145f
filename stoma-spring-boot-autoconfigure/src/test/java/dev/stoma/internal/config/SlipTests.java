package dev.stoma.internal.config;

import dev.stoma.test.TestGateway;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThatRuntimeException;

/**
 * One-line slips, and the words that must lead their author to the cause.
 */
class SlipTests {

	private static void assertReported(String yaml, String words) {
		assertThatRuntimeException().isThrownBy(() -> TestGateway.builder().yaml(yaml).build().close())
			.withMessageContaining(words)
			.withMessageNotContaining("Exception");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			name: " "                                | name
			max-buffered: 100B                       | at least 1KB
			body-timeout: 0                          | at least 1ms
			send-timeout: 0                          | at least 1ms
			send-timeout: 999999999999d              | send-timeout
			body-timeout: 400000d                    | body-timeout
			send-timeout: -1s                        | send-timeout
			routes: {a: {path: /a, routes: {}}}      | has no routes
			""")
	void inTheSettings(String line, String words) {
		assertReported("stoma: {" + line + "}", words);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			{url: "http://127.0.0.1:1/a?b=1"}                                        | no query
			{url: "ftp://127.0.0.1:1"}                                               | http
			{url: "http://127.0.0.1:1", rewrite-path: {regex: a}}                    | both 'regex' and 'replacement'
			{url: "http://127.0.0.1:1", rewrite-path: {regex: "(", replacement: a}}  | not an RE2
			{url: "http://127.0.0.1:1", max-connections: 1.5}                        | whole number
			""")
	void inAnUpstream(String upstream, String words) {
		assertReported("stoma.routes.a: {path: /a, upstream: " + upstream + "}", words);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			[cors]                                                   | not a list
			{max: 5}                                                 | type
			{type: any-of, policies: [nobody]}                       | nobody
			{type: json-threat-protection, content-types: [json]}    | not a media type
			{type: jwt-auth, public-key: "-----BEGIN PUBLIC KEY-----AAAA-----END PUBLIC KEY-----"} | public-key
			{type: cors, when: "path.split(header('x')).length > 1"} | must be quoted text
			""")
	void inAPolicy(String policy, String words) {
		assertReported("stoma.policies: [" + policy + "]", words);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			/**/b    | must come last
			/a/{id   | not a path pattern
			""")
	void inAPath(String path, String words) {
		assertReported("stoma.routes.a: {path: '" + path + "', upstream: 'http://127.0.0.1:1'}", words);
	}

}
