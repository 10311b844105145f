package dev.stoma.autoconfigure;

import java.util.ArrayList;
import java.util.List;

import dev.stoma.PolicyFactory;
import dev.stoma.PolicySpec;
import dev.stoma.internal.config.OptionHints;

import org.springframework.beans.factory.aot.BeanFactoryInitializationAotContribution;
import org.springframework.beans.factory.aot.BeanFactoryInitializationAotProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.ResolvableType;

/**
 * Registers hints for the options of the application's own policies, found by the
 * declared types of their beans.
 */
final class PolicyBeansAotProcessor implements BeanFactoryInitializationAotProcessor {

	@Override
	public BeanFactoryInitializationAotContribution processAheadOfTime(ConfigurableListableBeanFactory beans) {
		List<Class<?>> options = new ArrayList<>();
		for (String name : beans.getBeanDefinitionNames()) {
			ResolvableType type = beans.getMergedBeanDefinition(name).getResolvableType();
			if (PolicyFactory.class.isAssignableFrom(type.toClass())) {
				options.add(type.as(PolicyFactory.class).getGeneric(0).toClass());
			}
			else if (PolicySpec.class.isAssignableFrom(type.toClass())) {
				options.add(type.toClass());
			}
		}
		return (generation, code) -> options
			.forEach(new OptionHints(generation.getRuntimeHints().reflection())::register);
	}

}
