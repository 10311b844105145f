package dev.stoma.policy.resilience;

import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Template;
import dev.stoma.internal.policy.resilience.InstanceKeys;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

/**
 * The options of a policy whose state a key can split.
 *
 * @param <S> the policy's own options class
 */
public abstract sealed class KeyedSpec<S extends KeyedSpec<S>> extends PolicySpec
		permits CircuitBreakerPolicy, BulkheadPolicy {

	/** Gives each value its own state. An empty value uses the common state. */
	private @Nullable Template key;

	/** Computes the key, in place of {@code key}. */
	private @Nullable Function<GatewayExchange, String> keyBean;

	/** The most keys with state of their own; further ones use the common state. */
	private int maxKeys = 1000;

	KeyedSpec(String type, int priority) {
		super(type, priority);
	}

	/** Gives each value of this template its own state. */
	public final S key(String template) {
		this.key = Template.of(template);
		return self();
	}

	/** Gives each value of this function its own state. */
	public final S key(Function<GatewayExchange, String> key) {
		this.keyBean = key;
		return self();
	}

	/** Sets the most keys with state of their own. */
	public final S maxKeys(int maxKeys) {
		this.maxKeys = maxKeys;
		return self();
	}

	final boolean hasKey() {
		return this.key != null || this.keyBean != null;
	}

	final InstanceKeys keys(PolicyContext context, Function<GatewayExchange, @Nullable String> byDefault) {
		context.check(this.key == null || this.keyBean == null, "key-bean", "Give 'key' or 'key-bean', not both");
		OptionChecks.range(context::check, "max-keys", this.maxKeys, 1, 1_000_000);
		Template template = this.key;
		if (template != null) {
			return new InstanceKeys(template::render, this.maxKeys);
		}
		return new InstanceKeys((this.keyBean != null) ? this.keyBean::apply : byDefault, this.maxKeys);
	}

	@SuppressWarnings("unchecked")
	private S self() {
		return (S) this;
	}

}
