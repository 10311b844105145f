package dev.stoma.internal.assembly;

import java.util.Objects;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicyInfo;
import dev.stoma.RouteContext;
import dev.stoma.internal.fault.FaultReporter;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A policy where it is listed, with references resolved and common options settled.
 *
 * @param name the name
 * @param namedByType whether it has no name of its own
 * @param priority the priority
 * @param declaration the policy with its conditions
 * @param id identifies the policy's state
 * @param source where it is listed
 * @param location where it is written, if that is known
 * @param reporter where its faults are reported, during a load
 */
public record PolicyUse(String name, boolean namedByType, int priority, PolicyDeclaration declaration, String id,
		Source source, @Nullable String location, FaultReporter reporter) implements PolicyInfo {

	@Override
	public String type() {
		return Objects.requireNonNullElse(this.declaration.getType(), "custom");
	}

	@Override
	public boolean isConditional() {
		return this.declaration.getWhen() != null || this.declaration.getSkip() != null;
	}

	@Override
	public Object options() {
		Policy policy = this.declaration.getPolicy();
		return (policy instanceof ConfiguredPolicy<?> configured) ? configured.options() : policy;
	}

	/** This use, showing the options as they take effect. */
	PolicyUse withPolicy(Policy effective) {
		return (effective == this.declaration.getPolicy()) ? this
				: new PolicyUse(this.name, this.namedByType, this.priority,
						PolicyResolver.overlay(PolicyDeclaration.of(effective), this.declaration), this.id, this.source,
						this.location, this.reporter);
	}

	/** The running policy behind this use's conditions. */
	Policy guard(Policy running) {
		PolicyDeclaration guarded = this.declaration;
		Policy inner = (running instanceof PolicyDeclaration) ? new ConditionBoundary(running) : running;
		return (isConditional() || !guarded.isEnabled()) ? PolicyResolver.overlay(PolicyDeclaration.of(inner), guarded)
				: running;
	}

	@Override
	public String toString() {
		return this.name + "(" + this.priority + ")";
	}

	/** Where a policy is listed. */
	public enum Source {

		GLOBAL, SCOPE, ROUTE

	}

	/** Keeps conditions that a policy put on itself apart from those put on its use. */
	private record ConditionBoundary(Policy policy) implements Policy {

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			return this.policy.apply(exchange, chain);
		}

		@Override
		public Policy forRoute(RouteContext context) {
			return new ConditionBoundary(this.policy.forRoute(context));
		}

	}

}
