package dev.stoma.policy.traffic;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.plan.PlanHandler;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code plan} policy: enforces the rate limit, the quota and the allowed routes of
 * each consumer's plan. A consumer has one count, over all its keys and all routes.
 */
@WithoutMdc
public final class PlanPolicy extends PolicySpec {

	/**
	 * The entry of stoma.plans for callers who have no plan. Without it they are refused.
	 */
	private @Nullable String defaultPlan;

	private PlanPolicy() {
		// Before authorisation, which must see the roles of a consumer found by its
		// subject.
		super("plan", Priority.AUTHENTICATION + 2);
	}

	/** A policy that refuses callers who have no plan. */
	public static PlanPolicy create() {
		return new PlanPolicy();
	}

	/** Puts callers who have no plan on this entry of {@code stoma.plans}. */
	public PlanPolicy defaultPlan(String name) {
		this.defaultPlan = name;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return new PlanHandler(context, (this.defaultPlan != null) ? this.defaultPlan.strip() : null);
	}

}
