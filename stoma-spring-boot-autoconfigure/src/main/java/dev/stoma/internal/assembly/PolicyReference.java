package dev.stoma.internal.assembly;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;

/** Names a definition or a bean. Each load looks it up, so a reload can change it. */
public final class PolicyReference extends PolicySpec {

	private final String target;

	public PolicyReference(String target) {
		super(target, Priority.DEFAULT);
		this.target = target;
	}

	public String target() {
		return this.target;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return context.assemble(this);
	}

}
