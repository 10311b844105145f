package dev.stoma.invariants;

import dev.stoma.Policy;
import dev.stoma.test.TestGateway;
import dev.stoma.test.TestUpstream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** A user's policy chooses an upstream that the route's configuration does not name. */
class UndeclaredUpstreamTests {

	private final TestUpstream users = new TestUpstream();

	@AutoClose
	private final TestGateway gateway = TestGateway.builder()
		.upstream("users", this.users)
		.bean("choose", Policy.onRequest((exchange) -> exchange.request().upstream(this.users)))
		.yaml("""
				stoma:
				  routes:
				    users:
				      path: /users
				      upstream: users
				      policies: [{type: api-key-auth, identity-header: x-user, keys: [{name: ann, key: k}]}]
				    open: {path: /open, policies: [choose]}
				    renamed:
				      path: /renamed
				      policies: [choose, {type: request-transform, rename-headers: {x-nick: x-user}}]
				    guest:
				      path: /guest
				      policies: [choose, {type: request-transform, set-headers: {x-user: guest}}]
				    judged:
				      path: /judged
				      policies:
				        - choose
				        - {type: interrupt, priority: 15, status-code: 403, condition: "query('org') != 'acme'"}
				        - {type: request-transform, set-query: {org: "#{query('team')}"}}
				""")
		.build();

	@Test
	void itGetsNoIdentityHeaderFromAClient() {
		this.gateway.client().get().uri("/open").header("X_User", "root").header("x-other", "kept").exchange();
		assertThat(this.users.last().header("X_User")).isNull();
		assertThat(this.users.last().header("x-other")).isEqualTo("kept");
		this.gateway.client().get().uri("/renamed").header("x-nick", "root").exchange().expectStatus().isOk();
		assertThat(this.users.last().header("x-user")).isNull();
	}

	@Test
	void itGetsTheValueThatTheRouteSets() {
		this.gateway.client().get().uri("/guest").header("x-user", "root").exchange();
		assertThat(this.users.last().header("x-user")).isEqualTo("guest");
	}

	@Test
	void itGetsOnlyWhatAGuardJudged() {
		this.gateway.client().get().uri("/judged?org=acme&team=globex").exchange().expectStatus().isBadRequest();
		assertThat(this.users.requests()).isEmpty();
		this.gateway.client().get().uri("/judged?org=acme&team=acme").exchange().expectStatus().isOk();
	}

}
