package dev.stoma.internal.config;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;

import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ApiKey;
import dev.stoma.internal.consumers.ConsumerIndex;
import dev.stoma.internal.consumers.ConsumerOptions;
import dev.stoma.internal.consumers.ConsumerReader;
import dev.stoma.internal.consumers.PlanOptions;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

import org.springframework.core.ResolvableType;

/** Binds consumers and plans. */
final class ConsumerBinder {

	private final OptionsBinder binder;

	ConsumerBinder(OptionsBinder binder) {
		this.binder = binder;
	}

	ConsumerIndex bindAll(ConfigNode plans, ConfigNode consumers, BindingContext section) {
		ConsumerIndex index = new ConsumerIndex();
		Map<String, ConfigNode> planNodes = this.binder.values().entries(plans, false, section.at("plans"));
		planNodes.forEach((name, node) -> {
			UsagePlan plan = plan(name, node, section.at("plans").at(name));
			if (plan != null) {
				index.plans().put(name, plan);
			}
		});
		this.binder.values().entries(consumers, false, section.at("consumers")).forEach((name, node) -> {
			BindingContext context = section.at("consumers").at(name);
			ApiConsumer consumer = consumer(name, node, context, List.of(), (i) -> "key-" + (i + 1));
			if (consumer != null) {
				String plan = consumer.plan();
				if (plan != null && !planNodes.containsKey(plan)) {
					faults(node, context).check(false, "plan", "There is no '" + plan + "' under stoma.plans. "
							+ Suggestions.remedy(plan, planNodes.keySet()));
				}
				index.checkUnique(consumer, faults(node, context));
				index.put(consumer);
			}
		});
		return index;
	}

	/** Null if it could not be bound. */
	@Nullable UsagePlan plan(String name, ConfigNode node, BindingContext context) {
		PlanOptions options = options(PlanOptions.class, node, context);
		return (options != null) ? UsagePlan.of(name, options, faults(node, context)) : null;
	}

	/**
	 * Null if it could not be bound. The last two parameters are those of
	 * {@link ConsumerReader}.
	 */
	@Nullable ApiConsumer consumer(String name, ConfigNode node, BindingContext context, List<ApiKey> held,
			IntFunction<String> newIds) {
		ConsumerOptions options = options(ConsumerOptions.class, node, context);
		ConfigNode keys = node.entries(false).get("keys");
		// A script's unset variable would revoke every key.
		faults(node, context).check(
				options == null || held.isEmpty() || keys == null || keys.scalar() == null
						|| !List.of().equals(options.keys),
				"keys", "This is empty text. To revoke every key, write []. To keep them, leave this out");
		return (options != null) ? new ConsumerReader(faults(node, context), held, newIds).read(name, options) : null;
	}

	/** An option that failed to bind would be reported again, as missing. */
	private <T> @Nullable T options(Class<T> type, ConfigNode node, BindingContext context) {
		int before = context.declaration().faultCount();
		Object options = this.binder.values().bind(node, ResolvableType.forClass(type), context);
		return (context.declaration().faultCount() == before) ? type.cast(options) : null;
	}

	static OptionChecks.Faults faults(ConfigNode node, BindingContext context) {
		return (ok, option, problem) -> {
			if (!ok) {
				context.declaration()
					.reject(option.isEmpty() ? context.option() : context.at(option).option(),
							Objects.requireNonNullElse(node.locate(option), ""), problem);
			}
			return ok;
		};
	}

}
