package dev.stoma.policy.auth;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

import dev.stoma.Condition;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.RouteContext;
import dev.stoma.spi.Guard;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/**
 * Authorises the verified identity. Every check that is given must pass; with none, any
 * identity does.
 */
public final class Rbac extends PolicySpec {

	/** Roles, of which the caller needs one. */
	private @Nullable List<String> roles;

	/** Permissions, all of which the caller needs, as scopes or in the claim. */
	private @Nullable List<String> permissions;

	/** The claim that holds permissions. */
	private String permissionsClaim = "permissions";

	/**
	 * Whether commas part the permissions in a claim that is one string, as well as
	 * spaces.
	 */
	private boolean commaSeparatedPermissions;

	/** A further test. */
	private @Nullable Condition condition;

	/**
	 * A further test: a {@code Predicate<GatewayExchange>}, or a
	 * {@code Function<GatewayExchange, Mono<Boolean>>}.
	 */
	private @Nullable Object conditionBean;

	/** The message of the 403. */
	private String denyMessage = "Access denied";

	private Rbac() {
		super("rbac", Priority.AUTHORIZATION);
	}

	/** Starts with no checks, so that any identity passes. */
	public static Rbac create() {
		return new Rbac();
	}

	/** Requires one of these roles. */
	public Rbac roles(String... roles) {
		this.roles = List.of(roles);
		return this;
	}

	/** Requires all of these, as scopes or in the permissions claim. */
	public Rbac permissions(String... permissions) {
		this.permissions = List.of(permissions);
		return this;
	}

	/** Reads permissions from this claim rather than {@code permissions}. */
	public Rbac permissionsClaim(String claim) {
		this.permissionsClaim = claim;
		return this;
	}

	/**
	 * Sets whether commas part the permissions in a claim that is one string; by default
	 * only spaces do.
	 */
	public Rbac commaSeparatedPermissions(boolean commas) {
		this.commaSeparatedPermissions = commas;
		return this;
	}

	/** Requires a {@link Condition}, such as {@code claim('sub') == param('id')}. */
	public Rbac condition(String condition) {
		this.condition = Condition.of(condition);
		return this;
	}

	/** Requires that this test, which must not block, passes. */
	public Rbac condition(Predicate<GatewayExchange> condition) {
		this.conditionBean = condition;
		return this;
	}

	/** Requires that this test yields true. */
	public Rbac asyncCondition(Function<GatewayExchange, Mono<Boolean>> condition) {
		this.conditionBean = condition;
		return this;
	}

	/** Gives the 403 this message rather than {@code Access denied}. */
	public Rbac denyMessage(String message) {
		this.denyMessage = message;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		// Some services trust these, on the word of whatever stands in front of them.
		context.reserveHeader("x-user-role");
		context.reserveHeader("x-user-permissions");
		context.check(this.condition == null || this.conditionBean == null, "condition-bean",
				"Give condition or condition-bean, not both");
		context.doubtUnless(this.permissions != null || this.permissionsClaim.equals(new Rbac().permissionsClaim),
				"permissions-claim", "Has no effect without permissions. List those that the caller needs");
		Requirements requirements = new Requirements(Set.copyOf(Checks.names(context, "roles", this.roles)),
				Checks.names(context, "permissions", this.permissions),
				Checks.text(context, "permissions-claim", this.permissionsClaim),
				Claims.Separators.forScopes(this.commaSeparatedPermissions), this.condition);
		return new Running(requirements, beanTest(context), this.denyMessage, UnaryOperator.identity());
	}

	@SuppressWarnings("unchecked")
	private @Nullable Function<GatewayExchange, Mono<Boolean>> beanTest(PolicyContext context) {
		Object bean = this.conditionBean;
		if (bean instanceof Predicate<?>) {
			return (exchange) -> Mono.just(((Predicate<GatewayExchange>) bean).test(exchange));
		}
		if (bean instanceof Function<?, ?>) {
			return (exchange) -> Beans.call(() -> ((Function<GatewayExchange, Mono<Boolean>>) bean).apply(exchange));
		}
		context.check(bean == null, "condition-bean",
				"Must be a Predicate<GatewayExchange> or a Function<GatewayExchange, Mono<Boolean>>");
		return null;
	}

	private record Requirements(Set<String> roles, List<String> permissions, String claim, Claims.Separators separators,
			@Nullable Condition condition) {

		boolean areMet(Identity identity, GatewayExchange exchange) {
			if (!this.roles.isEmpty() && Collections.disjoint(this.roles, identity.roles())) {
				return false;
			}
			for (String permission : this.permissions) {
				if (!identity.scopes().contains(permission)
						&& !Claims.names(identity.claim(this.claim), this.separators).contains(permission)) {
					return false;
				}
			}
			try {
				return this.condition == null || this.condition.test(exchange);
			}
			catch (RuntimeException ex) {
				// Only the type: the message of a failed expression can quote the client.
				LoggerFactory.getLogger(Rbac.class)
					.debug("The condition \"{}\" threw {}", this.condition, ex.getClass().getName());
				return false;
			}
		}

	}

	private record Running(Requirements requirements, @Nullable Function<GatewayExchange, Mono<Boolean>> test,
			String message, UnaryOperator<GatewayException> challenges) implements Guard {

		@Override
		public Policy forRoute(RouteContext context) {
			return new Running(this.requirements, this.test, this.message, context::challenge);
		}

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			Identity identity = exchange.identity();
			if (identity == null) {
				GatewayException refusal = this.challenges.apply(Refusals.unauthorized("Authentication is required"));
				throw refusal.headers().isEmpty() ? Refusals.challenge(refusal, Refusals.BEARER) : refusal;
			}
			if (!this.requirements.areMet(identity, exchange)) {
				throw denied();
			}
			return (this.test == null) ? chain.next(exchange)
					: this.test.apply(exchange)
						.defaultIfEmpty(false)
						.flatMap((passed) -> passed ? chain.next(exchange) : Mono.error(denied()));
		}

		private GatewayException denied() {
			return new GatewayException(403, "forbidden", this.message);
		}

	}

}
