package dev.stoma.guards;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyFactory;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Route;
import dev.stoma.Upstream;
import dev.stoma.spi.Guard;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.LiveGateway;
import dev.stoma.testing.Reply;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/**
 * What a policy of the application's own gets from serving paths and reserving cookies.
 */
class OwnPathsTests extends GatewayFixture {

	private static final Upstream TICKET = (exchange) -> Mono
		.just(GatewayResponse.text("ticket " + exchange.reservedCookies()));

	private static Policy tickets(Upstream handler) {
		return new PolicySpec("tickets", Priority.AUTHENTICATION) {
			@Override
			public Policy assemble(PolicyContext context) {
				context.reserveCookie("ticket");
				context.serve(handler, "/ticket");
				return Guard.of(Policy.onRequest((exchange) -> {
					throw new GatewayException(401, "unauthorized", "No ticket");
				}));
			}
		};
	}

	@Test
	void pathIsServedAheadOfRoutesAndBehindGlobalPolicies() {
		start(TestGateway.builder().yaml("""
				stoma:
				  edition: 2
				  base-path: /api
				  policies:
				    - {type: ip-filter, deny: [127.0.0.2]}
				    - {type: rbac, roles: [staff]}
				    - {type: rate-limit, max: 1, window: 1h}
				""").policies(tickets(TICKET)).routes(Route.path("/**").id("all").order(-5).hosts("localhost")));
		get("/api/a").unauthorized();
		this.gateway.client("127.0.0.2").get().uri("http://localhost/ticket").exchange().expectStatus().isForbidden();
		get("/ticket").passed().says("ticket");
		assertThat(get("/ticket").status()).isEqualTo(429);
		assertThat(get("http://other.test/ticket").status()).isEqualTo(404);
	}

	@Test
	void requestForThePathReachesNoOtherUpstream() {
		try (LiveGateway other = LiveGateway.of(TestGateway.builder())) {
			start(TestGateway.builder().property("OTHER", other.url()).yaml("""
					stoma.policies:
					  - {type: traffic-shadow, target: "${OTHER}"}
					  - {type: fallback, upstream: "${OTHER}"}
					  - retry
					""").policies(tickets((exchange) -> Mono.just(GatewayResponse.of(503)))));
			Reply reply = get("/ticket");
			this.gateway.awaitBackground();
			assertThat(reply.status()).isEqualTo(503);
			assertThat(reply.headers().getFirst("x-retry-count")).isNull();
			assertThat(other.kit().upstream().requests()).isEmpty();
		}
	}

	@Test
	void policiesShareAPathOnlyWithEqualHandlersOrOnOtherHosts() {
		Upstream second = (exchange) -> Mono.just(GatewayResponse.text("second"));
		start(TestGateway.builder()
			.routes(Route.path("/a").id("a").policy(tickets(TICKET)), Route.path("/b").id("b").policy(tickets(TICKET)),
					Route.path("/c").id("c").hosts("c.test").policy(tickets(second))));
		get("/ticket").says("ticket");
		get("http://c.test/ticket").says("second");
		assertThatThrownBy(() -> start(TestGateway.builder()
			.routes(Route.path("/a").id("a").policy(tickets(TICKET)),
					Route.path("/b").id("b").policy(tickets(second)))))
			.hasMessageContaining("Another policy, with other options, serves /ticket");
	}

	@Test
	void routeThatThePathHidesIsReported() {
		assertThatThrownBy(() -> start(TestGateway.builder()
			.yaml("stoma.edition: 2")
			.routes(Route.path("/a").id("a").policy(tickets(TICKET)), Route.path("/ticket").id("hidden"))))
			.hasMessageContainingAll("hidden", "'tickets' serves this path itself");
	}

	@Test
	void disabledPolicyServesNothing() {
		start(tickets(TICKET).enabled(false));
		assertThat(get("/ticket").text()).isEqualTo("ok");
	}

	@Test
	void reservedCookieLeavesEveryRouteEvenAfterItsPolicyHasGone() {
		String routes = "stoma.routes: {open: {path: /open}, closed: {path: /closed, policies: [%s]}}";
		start(TestGateway.builder()
			.bean("tickets", PolicyFactory.of("tickets", NoOptions.class, (options, context) -> tickets(TICKET)))
			.yaml(routes.formatted("tickets")));
		get("/ticket", "Cookie: a=1; ticket=2;__Host-ticket.x=3").says("[ticket=2, __Host-ticket.x=3]");
		get("/open", "Cookie: ticket=1; tickets=\"2\";odd; ticket.a = 3; b=ticket=4", "Cookie: __Host-ticket=5",
				"Cookie: c=6");
		assertThat(this.gateway.upstream().last().request().headers("cookie"))
			.containsExactly("tickets=\"2\";odd; b=ticket=4", "c=6");
		this.gateway.reload(routes.formatted("cors"));
		get("/closed", "Cookie: ticket=1").passed();
		assertThat(forwarded("cookie")).isNull();
	}

	record NoOptions() {
	}

}
