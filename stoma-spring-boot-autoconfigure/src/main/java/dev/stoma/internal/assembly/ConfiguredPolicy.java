package dev.stoma.internal.assembly;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyFactory;
import dev.stoma.PolicySpec;

/**
 * A YAML policy: a factory with the options bound for it.
 *
 * @param <O> the options
 */
public final class ConfiguredPolicy<O> extends PolicySpec {

	private final PolicyFactory<O> factoryBean;

	private final O options;

	private final transient boolean bare;

	public ConfiguredPolicy(PolicyFactory<O> factory, O options, boolean bare) {
		super(factory.type(), factory.priority());
		this.bare = bare;
		this.factoryBean = factory;
		this.options = options;
	}

	public O options() {
		return this.options;
	}

	ConfiguredPolicy<O> withOptions(O other) {
		return new ConfiguredPolicy<>(this.factoryBean, other, this.bare);
	}

	/** Whether the policy was written with none of its type's options. */
	boolean isBare() {
		return this.bare;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return this.factoryBean.create(this.options, context);
	}

}
