package dev.stoma.internal.web;

import java.security.Principal;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

import dev.stoma.GatewayResponse;
import dev.stoma.Route;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.RawConnection;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.web.server.WebFilter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * The gateway behind a filter that has set a principal.
 */
class StomaWebFilterTests {

	private static LiveGateway behind(Mono<? extends Principal> principal, TestGateway.Builder builder) {
		WebFilter login = (exchange, chain) -> chain
			.filter(exchange.mutate().principal(Mono.<Principal>from(principal)).build());
		return new LiveGateway(builder.build(), UnaryOperator.identity(), (webFlux) -> webFlux.filter(login));
	}

	private static String answering(String text) {
		return "stoma.routes.a: {path: /a, policies: [{type: mock, allow-in-production: true, body: '" + text + "'}]}";
	}

	@Test
	void aTokensClaimsBecomeTheIdentitys() {
		TestingAuthenticationToken login = new TestingAuthenticationToken(new Token(), "", "ROLE_staff");
		try (LiveGateway gateway = behind(Mono.just(login),
				TestGateway.builder().yaml(answering("in #{claim(\"tenant\")} #{hasRole(\"staff\")}")))) {
			assertThat(gateway.get("/a").text()).isEqualTo("in t1 true");
		}
	}

	@Test
	void aRequestThatWaitsOutAReloadGetsTheNewRoutes() {
		Sinks.One<Principal> principal = Sinks.one();
		try (LiveGateway gateway = behind(principal.asMono(), TestGateway.builder().yaml(answering("old")));
				RawConnection client = gateway.connect().head("GET", "/a")) {
			await().until(() -> principal.currentSubscriberCount() == 1);
			gateway.kit().reload(answering("new for #{principal}"));
			principal.tryEmitValue(() -> "ann").orThrow();
			assertThat(client.response("GET").text()).isEqualTo("new for ann");
		}
	}

	@Test
	void whatNoRouteTakesGoesToTheApplication() {
		Route route = Route.path("/a")
			.methods("GET")
			.when("principal == 'bob'")
			.handle((exchange) -> Mono.just(GatewayResponse.of(200)));
		try (LiveGateway gateway = behind(Mono.<Principal>just(() -> "ann"), TestGateway.builder().routes(route))) {
			assertThat(List.of(gateway.get("/a"), gateway.request("POST", "/a", "1"), gateway.get("/b")))
				.map(RawMessage::status)
				.containsOnly(404);
		}
	}

	/** Shaped as Spring Security's {@code Jwt} is. */
	public static final class Token {

		public Map<String, Object> getClaims() {
			return Map.of("tenant", "t1");
		}

	}

}
