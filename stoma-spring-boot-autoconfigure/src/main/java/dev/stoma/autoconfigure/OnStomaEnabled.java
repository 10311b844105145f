package dev.stoma.autoconfigure;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Matches unless {@code stoma.enabled} is false. A misspelt value matches, and is then
 * reported, rather than switching the gateway off.
 */
final class OnStomaEnabled extends SpringBootCondition {

	@Override
	public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata metadata) {
		return isEnabled(context.getEnvironment()) ? ConditionOutcome.match()
				: ConditionOutcome.noMatch("stoma.enabled is false");
	}

	static boolean isEnabled(Environment environment) {
		return !environment.getProperty("stoma.enabled", "true").strip().matches("(?i)false|no|off");
	}

}
