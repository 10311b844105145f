package dev.stoma.internal.policy.redirect;

import dev.stoma.policy.traffic.Redirect;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class RedirectTests extends GatewayFixture {

	private void start(String options) {
		start(TestGateway.builder().yaml("""
				stoma:
				  edition: 2
				  trusted-proxies: [127.0.0.1]
				  routes:
				    r: {path: '/{*rest}', policies: [{type: redirect, %s}]}
				""".formatted(options)));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					to: 'https://new.test'                                       | /a?b=c             | https://new.test
					to: 'https://new.test/v2/', keep-path: true, keep-query: true | /a%2Fb/?c=%20&d    | https://new.test/v2/a%2Fb/?c=%20&d
					to: "/new#{param('rest')}" | /docs/ | /new/docs/
					to: '/new?a=1#top', keep-query: true                         | /x?b=2             | /new?a=1&b=2#top
					to: "/caf\u00e9 x/#{query('n')}?q=#{query('n')}"             | /x?n=a%26b%3F%23%0D | /caf%C3%A9%20x/a%26b%3F%23%0D?q=a%26b%3F%23%0D
					to: "/#{query('n')}"                                         | /x?n=//other.test  | /other.test
					to: "/#{query('n')}"                                         | /x?n=%5Cother.test | /%5Cother.test
					to: "https://new.test/#{query('n')}"                         | /x?n=@other.test   | https://new.test/%40other.test
					""")
	void location(String options, String target, String location) {
		start(options);
		Reply reply = get(target);
		assertThat(reply.status() + " " + reply.headers().getFirst("location")).isEqualTo("302 " + location);
	}

	@Test
	void aPathGetsThePublicPrefix() {
		start("to: /new, status: 308");
		Reply reply = get("/old", "X-Forwarded-Prefix: /api");
		assertThat(reply.status() + " " + reply.headers().getFirst("location")).isEqualTo("308 /api/new");
	}

	@Test
	void aClientCannotClimbOutOfThePath() {
		start("to: \"/docs/#{query('page')}\"");
		get("/x?page=../admin").refused(400, "invalid_request");
	}

	@ParameterizedTest
	@ValueSource(strings = { "#{query('to')}", "https://#{host}/a", "https://shop#{path}", "//other.test",
			"/\\other.test", "new", "https://a@b.test/" })
	void theHostIsFixed(String to) {
		fault(Redirect.to(to)).contains("'to'", "Give a path");
	}

	@Test
	void aVariableInBracesIsReported() {
		assertThatThrownBy(() -> start("to: '/users/{rest}'")).hasMessageContaining("#{param('name')}");
	}

	@Test
	void theStatusIsARedirect() {
		fault(Redirect.to("/a").status(304)).contains("'status'");
	}

}
