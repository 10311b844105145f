package dev.stoma.internal.policy.rbac;

import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.policy.auth.AnyOf;
import dev.stoma.policy.auth.ApiKeyAuth;
import dev.stoma.policy.auth.JwtAuth;
import dev.stoma.policy.auth.Rbac;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.GatewayFixture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static dev.stoma.testing.Signing.SECRET;
import static dev.stoma.testing.Signing.bearer;
import static dev.stoma.testing.Signing.token;
import static org.assertj.core.api.Assertions.assertThat;

class RbacTests extends GatewayFixture {

	private final JwtAuth auth = JwtAuth.create().secret(SECRET);

	@Test
	void needsOneRoleAndEveryPermission() {
		start(this.auth,
				Rbac.create()
					.roles("admin", "staff")
					.permissions("read", "write")
					.permissionsClaim("can")
					.denyMessage("No"));
		withToken(token("'roles':['staff'],'scope':'read','can':['write']")).passed();
		withToken(token("'roles':['Staff'],'scope':'read write'")).refused(403, "forbidden").says("\"No\"");
		withToken(token("'roles':['staff'],'scope':'read'")).refused(403, "forbidden");
	}

	@Test
	void headersGrantNothingAndAreStripped() {
		start(this.auth, Rbac.create().roles("admin"));
		get("/", bearer(token("'sub':'a'")), "x-user-role: admin").refused(403, "forbidden");
		get("/", bearer(token("'roles':'admin'")), "x-user-role: root", "x_user_permissions: all").passed();
		assertThat(Stream.of("x-user-role", "x_user_permissions").map(this::forwarded)).containsOnlyNulls();
	}

	@Test
	void aConditionMustHoldAndBeEvaluable() {
		start(TestGateway.builder()
			.policies(this.auth)
			.routes(Route.path("/{id}")
				.id("user")
				.policy(Rbac.create().condition("claim('sub') == param('id') and claim('level') > 1"))));
		get("/ann", bearer(token("'sub':'ann','level':2"))).passed();
		get("/bob", bearer(token("'sub':'ann','level':2"))).refused(403, "forbidden");
		get("/ann", bearer(token("'sub':'ann','level':{}"))).refused(403, "forbidden");
	}

	@Test
	void functionsMayAnswerLaterOrFail() {
		start(this.auth, Rbac.create()
			.asyncCondition((exchange) -> Mono.justOrEmpty(exchange.request().query("ok")).map(Boolean::valueOf)));
		get("/?ok=true", bearer(token("'sub':'a'"))).passed();
		get("/", bearer(token("'sub':'a'"))).refused(403, "forbidden");
		start(this.auth, Rbac.create().condition((exchange) -> exchange.request().query("absent").isEmpty()));
		withToken(token("'sub':'a'")).refused(500, "internal_error");
	}

	@Test
	void anonymousCallersGetTheRoutesChallenge() {
		start(Rbac.create());
		get("/").unauthorized().challenges(BEARER);
		start(AnyOf.of(ApiKeyAuth.create().key("a", "k"), this.auth).skip("true"), Rbac.create());
		get("/").unauthorized().challenges("ApiKey realm=\"api\"", BEARER);
	}

	@Test
	void anEmptyListIsAFaultNotAnOpenDoor() {
		fault(Rbac.create().roles()).contains("roles", "Must not be empty");
	}

}
