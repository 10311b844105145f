package dev.stoma.autoconfigure;

import dev.stoma.Policy;
import dev.stoma.PolicyFactory;
import dev.stoma.internal.assembly.PolicyReference;
import dev.stoma.internal.config.BuiltInPolicies;
import dev.stoma.internal.reload.ConfigFiles;

import org.springframework.beans.factory.aot.BeanRegistrationAotProcessor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.ApplicationContext;
import org.springframework.core.ResolvableType;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Makes a bean of each entry of {@code stoma.definitions} and each built-in policy type.
 */
final class PolicyBeansRegistrar implements BeanDefinitionRegistryPostProcessor {

	private final ConfigFiles files;

	PolicyBeansRegistrar(ApplicationContext context) {
		this.files = new ConfigFiles((ConfigurableEnvironment) context.getEnvironment());
	}

	/** The files as they were read for the definitions. */
	ConfigFiles files() {
		return this.files;
	}

	@Override
	public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
		for (String name : this.files.config().definitionNames()) {
			if (!name.isBlank() && !registry.isBeanNameInUse(name)) {
				register(registry, name, new RootBeanDefinition(Policy.class, () -> new PolicyReference(name)));
			}
		}
		for (PolicyFactory<?> factory : BuiltInPolicies.factories()) {
			RootBeanDefinition definition = new RootBeanDefinition(PolicyFactory.class, () -> factory);
			definition.setTargetType(ResolvableType.forClassWithGenerics(PolicyFactory.class, factory.optionsType()));
			definition.setFallback(true);
			register(registry, BuiltInPolicies.BEAN_PREFIX + factory.type(), definition);
		}
	}

	/**
	 * Left out of AOT's generated code, since this runs again, on the files of the day,
	 * at each start.
	 */
	private static void register(BeanDefinitionRegistry registry, String name, RootBeanDefinition definition) {
		definition.setAttribute(BeanRegistrationAotProcessor.IGNORE_REGISTRATION_ATTRIBUTE, true);
		registry.registerBeanDefinition(name, definition);
	}

}
