package dev.stoma.internal.assembly;

import java.time.Clock;
import java.util.function.Supplier;

import dev.stoma.rules.RuleRegistry;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;

/**
 * The in-memory beans that auto-configuration would supply, for a gateway that runs
 * without an application context.
 */
public final class DefaultBeans {

	private DefaultBeans() {
	}

	public static void addMissing(DefaultListableBeanFactory beans, Clock clock) {
		add(beans, Clock.class, () -> clock);
		add(beans, RuleRegistry.class, () -> RuleRegistry.of(RuleBeans.entries(beans)));
	}

	private static <T> void add(DefaultListableBeanFactory beans, Class<T> type, Supplier<T> bean) {
		if (beans.getBeanNamesForType(type).length == 0) {
			beans.registerSingleton(type.getName(), bean.get());
		}
	}

}
