package dev.stoma.policy.auth;

import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.BeanCalls;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.rbac.RbacHandler;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Requires roles, permissions or a condition of the verified identity. Every check that
 * is given must pass; with none, any identity does.
 */
@WithoutMdc
public final class Rbac extends PolicySpec {

	/** Roles, of which the caller needs one. */
	private @Nullable List<String> roles;

	/** Permissions, all of which the caller needs, as scopes or in the claim. */
	private @Nullable List<String> permissions;

	/** The claim that holds permissions. */
	private String permissionsClaim = "permissions";

	/** Whether commas, as well as spaces, separate permissions in a string claim. */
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
	 * Sets whether commas separate the permissions in a claim that is one string; by
	 * default only spaces do.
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
		RbacHandler.Requirements requirements = new RbacHandler.Requirements(
				Set.copyOf(AuthOptionChecks.names(context, "roles", this.roles)),
				AuthOptionChecks.names(context, "permissions", this.permissions),
				AuthOptionChecks.text(context, "permissions-claim", this.permissionsClaim),
				Claims.Separators.forScopes(this.commaSeparatedPermissions), this.condition);
		return new RbacHandler(requirements, beanTest(context), this.denyMessage, UnaryOperator.identity());
	}

	@SuppressWarnings("unchecked")
	private @Nullable Function<GatewayExchange, Mono<Boolean>> beanTest(PolicyContext context) {
		Object bean = this.conditionBean;
		if (bean instanceof Predicate<?>) {
			return (exchange) -> Mono.just(((Predicate<GatewayExchange>) bean).test(exchange));
		}
		if (bean instanceof Function<?, ?>) {
			return (exchange) -> BeanCalls
				.call(() -> ((Function<GatewayExchange, Mono<Boolean>>) bean).apply(exchange));
		}
		context.check(bean == null, "condition-bean",
				"Must be a Predicate<GatewayExchange> or a Function<GatewayExchange, Mono<Boolean>>");
		return null;
	}

}
