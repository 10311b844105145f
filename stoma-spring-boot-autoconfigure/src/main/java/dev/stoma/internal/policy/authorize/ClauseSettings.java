package dev.stoma.internal.policy.authorize;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.rules.Rule;
import dev.stoma.rules.Schedule;
import dev.stoma.rules.Severity;
import org.jspecify.annotations.Nullable;

/** One item of the {@code rules} of {@code authorize}, not yet checked. */
public record ClauseSettings(@Nullable String rule, @Nullable Condition allow, @Nullable Condition forbid,
		@Nullable Condition require, @Nullable String name, @Nullable String code, @Nullable String message,
		Severity severity, @Nullable WeeklyWindow during, Effect effect,
		@Nullable Rule<? super GatewayExchange> instance, @Nullable Schedule schedule) {

	/** What a rule that is given in Java does. */
	public enum Effect {

		ALLOW, FORBID, REQUIRE

	}

}
