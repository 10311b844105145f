package dev.stoma;

import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

/**
 * A policy together with its common options. Immutable. Declarations of one policy object
 * share its state, such as a rate limit's counters.
 */
public final class PolicyDeclaration implements Policy {

	private final Policy policy;

	private final @Nullable String name;

	private final @Nullable Integer priority;

	private final boolean enabled;

	private final @Nullable Predicate<GatewayExchange> when;

	private final @Nullable Predicate<GatewayExchange> skip;

	private PolicyDeclaration(Policy policy, @Nullable String name, @Nullable Integer priority, boolean enabled,
			@Nullable Predicate<GatewayExchange> when, @Nullable Predicate<GatewayExchange> skip) {
		this.policy = policy;
		this.name = name;
		this.priority = priority;
		this.enabled = enabled;
		this.when = when;
		this.skip = skip;
	}

	/** The policy as a declaration. */
	public static PolicyDeclaration of(Policy policy) {
		return (policy instanceof PolicyDeclaration declared) ? declared
				: new PolicyDeclaration(policy, null, null, true, null, null);
	}

	@Override
	public PolicyDeclaration name(String name) {
		Assert.hasText(name, "A policy's name must not be empty");
		return new PolicyDeclaration(this.policy, name, this.priority, this.enabled, this.when, this.skip);
	}

	@Override
	public PolicyDeclaration priority(int priority) {
		return new PolicyDeclaration(this.policy, this.name, priority, this.enabled, this.when, this.skip);
	}

	@Override
	public PolicyDeclaration enabled(boolean enabled) {
		return new PolicyDeclaration(this.policy, this.name, this.priority, enabled, this.when, this.skip);
	}

	@Override
	public PolicyDeclaration when(Predicate<GatewayExchange> condition) {
		return new PolicyDeclaration(this.policy, this.name, this.priority, this.enabled, condition, this.skip);
	}

	@Override
	public PolicyDeclaration skip(Predicate<GatewayExchange> condition) {
		return new PolicyDeclaration(this.policy, this.name, this.priority, this.enabled, this.when, condition);
	}

	/** The policy without its common options. */
	public Policy getPolicy() {
		return this.policy;
	}

	/** The name, if one was given. */
	public @Nullable String getName() {
		return this.name;
	}

	/** The priority, if one was given. */
	public @Nullable Integer getPriority() {
		return this.priority;
	}

	/** The YAML type, if the policy is a {@link PolicySpec}. */
	public @Nullable String getType() {
		return (this.policy instanceof PolicySpec spec) ? spec.policyType() : null;
	}

	/** The priority that applies if none is given. */
	public int getDefaultPriority() {
		return (this.policy instanceof PolicySpec spec) ? spec.defaultPriority() : Priority.DEFAULT;
	}

	/** Whether the policy is switched on. */
	public boolean isEnabled() {
		return this.enabled;
	}

	/** The condition for running, if any. */
	public @Nullable Predicate<GatewayExchange> getWhen() {
		return this.when;
	}

	/** The condition for skipping, if any. */
	public @Nullable Predicate<GatewayExchange> getSkip() {
		return this.skip;
	}

	/** Whether the policy runs for this request. It does if a condition throws. */
	public boolean appliesTo(GatewayExchange exchange) {
		try {
			return this.enabled && (this.when == null
					|| ((this.when instanceof Condition text) ? text.mayHold(exchange) : this.when.test(exchange)))
					&& (this.skip == null || !this.skip.test(exchange));
		}
		catch (RuntimeException ex) {
			// Only the type: the message of a failed expression can quote the client.
			LoggerFactory.getLogger(PolicyDeclaration.class)
				.debug("A condition of policy {} threw {}, so the policy runs", this.name, ex.getClass().getName());
			return true;
		}
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return appliesTo(exchange) ? this.policy.apply(exchange, chain) : chain.next(exchange);
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return around(this.policy.assemble(context));
	}

	@Override
	public Policy forRoute(RouteContext context) {
		return around(this.policy.forRoute(context));
	}

	private Policy around(Policy inner) {
		return new PolicyDeclaration(inner, this.name, this.priority, this.enabled, this.when, this.skip);
	}

}
