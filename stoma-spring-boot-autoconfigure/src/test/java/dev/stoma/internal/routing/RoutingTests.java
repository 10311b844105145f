package dev.stoma.internal.routing;

import java.util.Objects;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

class RoutingTests {

	private static Route route(String id, String... paths) {
		return Route.path(paths)
			.id(id)
			.handle((exchange) -> Mono.just(GatewayResponse.of(200)
				.header("x-route", exchange.route().id() + Objects.toString(exchange.param("id"), ""))));
	}

	private static final LiveGateway GATEWAY = LiveGateway.of(route("all", "/a/**"), route("admin", "/a/admin/**"),
			route("user", "/a/users/{id}", "/a/people/{id}"), route("me", "/a/users/me"),
			route("get", "/a/m").methods("get"), route("delete", "/a/m").methods("DELETE"),
			route("get2", "/a/h").methods("GET"), route("head", "/a/h").methods("HEAD"),
			route("beta", "/a/m").methods("GET").when("header('x-beta') == 'yes'"),
			route("broken", "/a/broken").when("header('none').length() > 0"),
			route("exact", "/a/**").hosts("API.example.test:8080"), route("wild", "/a/**").hosts("*.example.test"),
			route("first", "/b/**").order(-1), route("second", "/b/x"), route("put", "/a/put").when("method == 'PUT'"),
			route("off", "/a/off").enabled(false),
			Route.path("/s/{id}/**").id("scope").hosts("s.test").routes(route("child", "/c")));

	@AfterAll
	static void stop() {
		GATEWAY.close();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			GET     | /a/x              | X: 1                     | all
			GET     | /a//%61dmin;p=1/  | X: 1                     | admin
			GET     | /a/users/me       | X: 1                     | me
			GET     | /a/people/a%2Fb   | X: 1                     | usera/b
			HEAD    | /a/m              | X: 1                     | get
			HEAD    | /a/h              | X: 1                     | head
			PUT     | /a/m              | X: 1                     | all
			delete  | /a/m              | X: 1                     | delete
			GET     | /a/m              | X-Beta: yes              | beta
			GET     | /a/admin          | Host: api.EXAMPLE.test.:1 | exact
			GET     | /a/admin          | Host: a.b.example.test   | wild
			GET     | /a/admin          | Host: example.test       | admin
			put     | /a/put            | X: 1                     | put
			GET     | /b/x              | X: 1                     | first
			GET     | /a/off            | X: 1                     | all
			GET     | /s/7/c            | Host: s.test             | scope.child7
			GET     | /s/7/c            | X: 1                     | 404
			GET     | /a/admin%2Fx      | X: 1                     | 400
			GET     | /a/admin%5cx      | X: 1                     | 400
			GET     | /a/broken         | X: 1                     | 500
			""")
	void theMostSpecificRouteWins(String method, String target, String header, String expected) {
		RawMessage response = GATEWAY.request(method, target, null, header);
		assertThat(Objects.requireNonNullElse(response.header("x-route"), String.valueOf(response.status())))
			.isEqualTo(expected);
	}

	@Test
	void aPreflightIsRoutedByTheMethodItAsksFor() {
		assertThat(GATEWAY
			.request("OPTIONS", "/a/m", null, "Origin: https://a.test", "Access-Control-Request-Method: DELETE")
			.header("x-route")).isEqualTo("delete");
	}

}
