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

	public ConfiguredPolicy(PolicyFactory<O> factory, O options) {
		super(factory.type(), factory.priority());
		this.factoryBean = factory;
		this.options = options;
	}

	public O options() {
		return this.options;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return this.factoryBean.create(this.options, context);
	}

}
