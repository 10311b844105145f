package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.List;

import dev.stoma.rules.Rule;
import dev.stoma.rules.RuleEntry;

import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Finds what belongs in the rule registry.
 */
public final class RuleBeans {

	private RuleBeans() {
	}

	/**
	 * Every {@link RuleEntry} bean, and every {@link Rule} bean under its name unless an
	 * entry already files it there.
	 */
	public static List<RuleEntry<?>> entries(ConfigurableListableBeanFactory beans) {
		List<RuleEntry<?>> declared = new ArrayList<>();
		BeanFactoryUtils.beansOfTypeIncludingAncestors(beans, RuleEntry.class).values().forEach(declared::add);
		List<RuleEntry<?>> entries = new ArrayList<>(declared);
		BeanFactoryUtils.beansOfTypeIncludingAncestors(beans, Rule.class).forEach((name, rule) -> {
			RuleEntry<?> implied = entry(name, subjectType(beans, name), rule);
			if (declared.stream()
				.noneMatch((entry) -> entry.id().equals(name) && entry.tenant() == null
						&& entry.version().equals(implied.version()))) {
				entries.add(implied);
			}
		});
		return entries;
	}

	private static Class<?> subjectType(ConfigurableListableBeanFactory beans, String name) {
		try {
			return beans.getMergedBeanDefinition(name).getResolvableType().as(Rule.class).getGeneric(0).toClass();
		}
		catch (NoSuchBeanDefinitionException ex) {
			// A singleton has no type. On the wrong subject it throws, and denies.
			return Object.class;
		}
	}

	@SuppressWarnings("unchecked")
	private static <T> RuleEntry<T> entry(String id, Class<T> type, Rule<?> rule) {
		return RuleEntry.of(id, type, (Rule<T>) rule);
	}

}
