package dev.stoma;

import reactor.core.publisher.Mono;

/**
 * Base for a class that holds a policy's options and serves both YAML and Java. Its
 * fields are the options; {@link #assemble} checks them and returns what runs. Register
 * it for YAML with {@link PolicyFactory#of(Class)}.
 */
public abstract class PolicySpec implements Policy {

	private final String type;

	private final int priority;

	/**
	 * Creates the options of one kind of policy.
	 * @param type the YAML type, which is also the default name
	 * @param priority the default priority
	 */
	protected PolicySpec(String type, int priority) {
		this.type = type;
		this.priority = priority;
	}

	final String policyType() {
		return this.type;
	}

	final int defaultPriority() {
		return this.priority;
	}

	@Override
	public abstract Policy assemble(PolicyContext context);

	/** Fails: options do not run, what {@link #assemble} returns does. */
	@Override
	public final Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		throw new IllegalStateException("The policy '" + this.type
				+ "' is not assembled. Put it on a route, or call what PolicyContext.assemble(policy) returns");
	}

}
