package dev.stoma.autoconfigure;

import io.micrometer.core.instrument.MeterRegistry;

import dev.stoma.internal.assembly.RuleBeans;
import dev.stoma.rules.RuleRegistry;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;

/**
 * Registers the application's rules, and publishes their decisions as events and meters.
 */
@AutoConfiguration
@Conditional(OnStomaEnabled.class)
public final class StomaRulesAutoConfiguration {

	@Bean
	static RuleEvents stomaRuleEvents(ApplicationEventPublisher publisher) {
		return new RuleEvents(publisher);
	}

	@Bean
	@ConditionalOnMissingBean
	RuleRegistry stomaRuleRegistry(ConfigurableListableBeanFactory beans, RuleEvents events) {
		return RuleRegistry.of(RuleBeans.entries(beans), events.listener());
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
	static class Meters {

		@Bean
		RuleMeters stomaRuleMeters(ObjectProvider<MeterRegistry> registry) {
			return new RuleMeters(registry);
		}

	}

}
