package dev.stoma;

import java.net.URI;
import java.util.List;
import java.util.Map;

import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class ExpressionTests {

	private static String render(Object source) {
		Template template = Template.of(source);
		Route route = Route.path("/users/{id}").handle((exchange) -> {
			exchange.identity(Identity.of("ann")
				.roles(List.of("staff"))
				.scopes(List.of("read"))
				.claims(Map.of("https://shop.test/tenant", "t1", "org",
						Map.of("level", 3, "tags", List.of("a", "b")))));
			exchange.attribute("k", 7);
			return Mono.just(GatewayResponse.text(template.render(exchange)));
		});
		try (TestGateway gateway = TestGateway.builder().routes(route).build()) {
			return gateway.client("10.1.2.3")
				.get()
				.uri(URI.create("/users/a%20b?q=%23%7B7*7%7D+x"))
				.header("x-name", "Zo\u00c3\u00ab")
				.header("cookie", "a=1; sid=\"s\"")
				.exchange()
				.expectBody(String.class)
				.returnResult()
				.getResponseBody();
		}
	}

	// A row that began with # would be a comment, and never run.
	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			=#{requestId.length()} #{cookie('none')}#{cookie('a')} | =36 1
			=#{method} #{path} #{host} #{ip} #{principal} | =GET /users/a b localhost 10.1.2.3 ann
			=#{param('id')};#{cookie('sid')};#{header('none')}; | =a b;s;;
			=#{query('q')} | =#{7*7} x
			=#{header('X-Name')} | =Zoë
			=#{claim('https://shop.test/tenant')} #{claim('org.tags')} | =t1 a,b
			=#{claim('org').level + attr('k')}#{claim('org').none} | =10
			=#{claim('org.tags').?[#this != 'a'].size()}           | =1
			=#{hasRole('staff') and hasScope('read') and !hasRole('x')} | =true
			=#{ipIn('10.0.0.0/8')} #{ipIn('10.1.2.4/31, ::1')}     | =true false
			=#{path matches '/users/.*' and {'GET'}.contains(method)} | =true
			=#{query('none') == null and attr('k') > 5 and param('id').length() == 3} | =true
			=#{(header('none') ?: '') matches 'a.*'} #{claim('org').none?.x == 1} | =false false
			""")
	void namesAreRead(String template, String expected) {
		assertThat(render(template)).isEqualTo(expected);
	}

	@Test
	void aLonePartKeepsItsTypeAndJsonIsEscaped() {
		assertThat(render(Map.of("v", List.of("#{attr('k')}", "n#{attr('k')}", "#{header('cookie')}", true))))
			.isEqualTo("{\"v\":[7,\"n7\",\"a=1; sid=\\\"s\\\"\",true]}");
	}

	@Test
	void reflectionIsOutOfReach() {
		assertThat(render("#{path.getClass().getName()}")).contains("internal_error");
		assertThat(render("#{path.class.name}")).contains("internal_error");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			hasRol('x')                    | Did you mean 'hasRole'
			method == GET                  | text needs single quotes
			header == 'x'                  | is a function
			path() == 'x'                  | is a value
			header('a', 'b') == 'x'        | one argument
			status == 200                  | no response yet
			T(java.lang.Runtime) != null   | not allowed
			@gateway != null               | not allowed
			new String('x') == 'x'         | not allowed
			method = 'GET'                 | not allowed
			null != #root                  | not allowed
			path matches header('x')       | must be quoted
			path.matches(query('x'))       | must be quoted
			path matches '('               | not a regular expression
			ipIn('10.0.0.0/33')            | CIDR
			query('v') == 2                | is text
			5 lt header('n')               | is text
			cookie('beta') != true         | is text
			path ==                        | malformed
			""")
	void slipsFailWhenParsed(String condition, String advice) {
		assertThatIllegalArgumentException().isThrownBy(() -> Condition.of(condition)).withMessageContaining(advice);
	}

}
