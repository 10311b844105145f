package dev.stoma.autoconfigure;

import java.util.function.Consumer;

import dev.stoma.rules.DecisionEvent;
import dev.stoma.rules.Rule;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.ApplicationEventPublisher;

/**
 * Publishes decisions as application events. It wraps the rule beans themselves, so that
 * an injected rule publishes just as one from the registry does.
 */
final class RuleEvents implements BeanPostProcessor {

	private final Consumer<DecisionEvent> listener;

	RuleEvents(ApplicationEventPublisher publisher) {
		this.listener = publisher::publishEvent;
	}

	Consumer<DecisionEvent> listener() {
		return this.listener;
	}

	@Override
	public Object postProcessAfterInitialization(Object bean, String beanName) {
		return (bean instanceof Rule<?> rule) ? rule.observed(beanName, this.listener) : bean;
	}

}
