package dev.stoma.guards;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyFactory;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.policy.cache.CachePolicy;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.Guard;
import dev.stoma.spi.IdentityForwarding;
import dev.stoma.spi.Redactor;
import dev.stoma.spi.Sets;
import dev.stoma.testing.RawMessage;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

/** A user's policy that says what it is gets all that a built-in one does. */
class OwnPoliciesTests extends GuardsFixture {

	private void startWithOwnTypes(String yaml) {
		Redactor hide = (exchange, chain) -> chain.next(exchange)
			.map((response) -> response.removeHeader("x-internal"));
		start(configured(yaml).bean("tickets", PolicyFactory.of(TicketAuth.class))
			.bean("tenants", PolicyFactory.of("tenant", Tenant.class, Tenant::guard))
			.bean("hiders", PolicyFactory.of("hide", Nothing.class, (options, context) -> hide)));
	}

	@Test
	void anAuthenticatorForwardsTheCallerAndProtectsItsHeader() {
		startWithOwnTypes("""
				routes:
				  site: {path: /**, upstream: $MAIN}
				  admin: {path: /admin/**, upstream: $MAIN, policies: [ticket-auth]}
				""");
		assertOutcome("/admin + X-Ticket: for-a\tb + X-User: root", 200);
		assertThat(received(this.main, "x-user")).containsExactly("a%09b");
		assertThat(received(this.main, "x-ticket")).isEmpty();
		assertOutcome("/ + X-User: root", 200);
		assertThat(received(this.main, "x-user")).isEmpty();
		assertThat(send("/admin").header("www-authenticate")).isEqualTo("Ticket");
		assertOutcome("/admin + X-Ticket: forged", 401);
		assertOutcome("/admin + X-Ticket: for-ann + X-Ticket: for-root", 400);
		assertOutcome("/Admin", 400);
	}

	@Test
	void itsHeaderIsProtectedWhileItIsDisabled() {
		startWithOwnTypes(route("{type: ticket-auth, enabled: false}"));
		send("/ + X-User: root");
		assertThat(received(this.main, "x-user")).isEmpty();
	}

	@Test
	void anAuthenticatorFitsInAnyOfAndGivesRbacItsChallenge() {
		startWithOwnTypes(route("{type: any-of, skip: path == '/skip', policies: [{$JWT}, ticket-auth]}, "
				+ "{type: rbac, condition: principal == 'ann'}"));
		assertThat(statuses("/ + X-Ticket: for-ann", "/ + as {}", "/ + X-Ticket: for-bob", "/ + X-Ticket: forged"))
			.containsExactly(200, 200, 403, 401);
		assertThat(send("/").all("www-authenticate")).containsExactly("Bearer realm=\"api\"", "Ticket");
		assertThat(send("/skip").all("www-authenticate")).containsExactly("Bearer realm=\"api\"", "Ticket");
	}

	@Test
	void anAuthenticatorKeepsAnswersOutOfASharedCache() {
		startWithOwnTypes(route("ticket-auth, cache"));
		assertOutcome("/ + X-Ticket: for-ann", 200);
		assertOutcome("/ + X-Ticket: for-bob", 200);
	}

	@Test
	void aGuardStacksAndMindsASecondValue() {
		startWithOwnTypes(
				"edition: 2\npolicies: [{type: tenant, parameter: org}]\n" + route("{type: tenant, parameter: unit}"));
		assertOutcome("/?org=A&unit=A", 200);
		assertOutcome("/?unit=A", 403);
		assertOutcome("/?org=A&unit=A&org=B", 400);
	}

	@Test
	void aLaterEditDoesNotReplaceWhatAGuardRead() {
		startWithOwnTypes(route("{type: tenant, parameter: org, priority: 15}, "
				+ "{type: request-transform, set-query: {org: \"#{header('x-o')}\"}}"));
		assertOutcome("/?org=A + X-O: A", 200);
		assertOutcome("/?org=A + X-O: B", 400);
	}

	@Test
	void aGuardInsideACacheIsReported() {
		startWithOwnTypes(route("cache, {type: tenant, parameter: org}"));
		assertThat(this.warnings).singleElement().asString().contains("policy 'tenant'", "priority below 40");
	}

	@Test
	void aPolicyThatIsMarkedAsAGuardIsStillAssembled() {
		start(configured(route("")).policies(Guard.of(new TicketAuth())));
		assertOutcome("/", 401);
		assertOutcome("/ + X-Ticket: for-ann", 200);
		assertOutcome("/ + X-Ticket: for-ann + X-Ticket: for-root", 400);
	}

	@Test
	void aRedactorHoldsForAFallbackAndForTheCache() {
		this.main.answers(200, "main", "X-Internal: 1");
		this.other.answers(200, "other", "X-Internal: 1");
		startWithOwnTypes(route("cache"));
		assertThat(send("/").header("x-internal")).isEqualTo("1");
		reload(route("cache, {type: fallback, upstream: $OTHER}, hide"));
		assertThat(send("/").header("x-internal")).isNull();
		this.main.answers(503, "down");
		RawMessage replaced = send("/new");
		assertThat(replaced.text()).isEqualTo("other");
		assertThat(replaced.header("x-internal")).isNull();
	}

	@Test
	void aCacheThatIsNotFittedToItsRouteStoresNothingAndSaysSo() {
		PolicyFactory<Nothing> wrappers = PolicyFactory.of("wrapper", Nothing.class,
				(options, context) -> context.assemble(CachePolicy.create())::apply);
		start(configured(route("wrapper")).bean("wrappers", wrappers));
		assertOutcome("/", 200);
		assertOutcome("/", 200);
		assertThat(this.warnings).singleElement().asString().contains("Nothing is cached", "forRoute");
	}

	record Nothing() {
	}

	record Tenant(String parameter) {

		Policy guard(PolicyContext context) {
			return Guard.of(Policy.onRequest((exchange) -> {
				if (!"A".equals(exchange.request().query(this.parameter))) {
					throw new GatewayException(403, "forbidden", "Another tenant");
				}
			}));
		}

	}

	static final class TicketAuth extends PolicySpec {

		@Sets(Sets.Kind.IDENTITY_HEADERS)
		private String identityHeader = "x-user";

		TicketAuth() {
			super("ticket-auth", Priority.AUTHENTICATION);
		}

		@Override
		public Policy assemble(PolicyContext context) {
			IdentityForwarding forwarding = IdentityForwarding.of(context);
			String header = forwarding.credentialHeader("", "x-ticket", false);
			forwarding.identityHeader("identity-header", this.identityHeader, Identity::name);
			return new Authenticator() {

				@Override
				public Mono<Admission> authenticate(GatewayExchange exchange) {
					return Mono.justOrEmpty(exchange.request().header(header)).map((ticket) -> {
						if (!ticket.startsWith("for-")) {
							throw missingCredential(exchange);
						}
						return forwarding.admit(Identity.of(ticket.substring(4)));
					});
				}

				@Override
				public GatewayException challenge(GatewayException refusal) {
					return refusal.header("WWW-Authenticate", "Ticket");
				}

			};
		}

	}

}
