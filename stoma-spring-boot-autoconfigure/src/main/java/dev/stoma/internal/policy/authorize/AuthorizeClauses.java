package dev.stoma.internal.policy.authorize;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.authorize.ClauseSettings.Effect;
import dev.stoma.rules.Rule;
import dev.stoma.rules.RuleRegistry;
import dev.stoma.rules.Rules;
import dev.stoma.rules.Schedule;
import dev.stoma.rules.Severity;

/**
 * Turns the clauses of {@code authorize} into one rule. A condition's text goes into no
 * name, code or message, since those reach the client.
 */
public final class AuthorizeClauses {

	private final PolicyContext context;

	private final List<Rule<GatewayExchange>> requirements = new ArrayList<>();

	private final List<Rule<GatewayExchange>> allows = new ArrayList<>();

	private final EnumSet<Severity> allowSeverities = EnumSet.noneOf(Severity.class);

	private AuthorizeClauses(PolicyContext context) {
		this.context = context;
	}

	public static Rule<GatewayExchange> compile(List<ClauseSettings> clauses, PolicyContext context) {
		AuthorizeClauses compiled = new AuthorizeClauses(context);
		for (int i = 0; i < clauses.size(); i++) {
			compiled.add(clauses.get(i), "rules[" + i + "]");
		}
		if (!compiled.allows.isEmpty()) {
			// Set on the group: an allow that only warned would match everything.
			compiled.requirements.add(Rules.anyOf(compiled.allows).severity(Collections.min(compiled.allowSeverities)));
		}
		return Rules.allOf(compiled.requirements).named(context.name());
	}

	private void add(ClauseSettings clause, String option) {
		long subjects = Stream.of(clause.allow(), clause.forbid(), clause.require(), clause.rule(), clause.instance())
			.filter(Objects::nonNull)
			.count();
		boolean single = this.context.check(subjects == 1, option,
				"Give exactly one of allow, forbid, require and rule");
		boolean named = this.context.check(clause.name() == null || !clause.name().isBlank(), option + ".name",
				"Must not be blank");
		Schedule schedule = (clause.during() != null) ? clause.during().toSchedule(this.context, option + ".during")
				: clause.schedule();
		if (!single || !named) {
			return;
		}
		String name = Objects.requireNonNullElse(clause.name(), Objects.requireNonNullElse(clause.rule(), option));
		Rule<GatewayExchange> test = test(clause, option);
		if (clause.allow() != null || clause.effect() == Effect.ALLOW) {
			test = (schedule != null) ? Rules.<GatewayExchange>during(schedule).and(test) : test;
			this.allows.add(withCodeAndMessage(test.named(name), clause, "not_allowed", "No rule allows this request"));
			this.allowSeverities.add(clause.severity());
			return;
		}
		Rule<GatewayExchange> requirement = requirement(test, clause, name).severity(clause.severity());
		this.requirements.add((schedule != null) ? Rules.when(Rules.<GatewayExchange>during(schedule)).then(requirement)
				: requirement);
	}

	private Rule<GatewayExchange> test(ClauseSettings clause, String option) {
		if (clause.instance() != null) {
			return Rules.<GatewayExchange>allOf(List.of(clause.instance()));
		}
		if (clause.rule() != null) {
			try {
				return this.context.bean(RuleRegistry.class).rule(clause.rule().strip(), GatewayExchange.class);
			}
			catch (IllegalArgumentException ex) {
				this.context.check(false, option + ".rule", String.valueOf(ex.getMessage()));
				return Rules.never();
			}
		}
		Condition condition = (clause.allow() != null) ? clause.allow()
				: Objects.requireNonNullElse(clause.forbid(), clause.require());
		// negate().negate() holds when undecided, so a forbid fails closed.
		Predicate<GatewayExchange> test = (clause.forbid() != null) ? condition.negate().negate() : condition;
		return Rule.of(option, (GatewayExchange exchange) -> test.test(exchange));
	}

	private static Rule<GatewayExchange> requirement(Rule<GatewayExchange> test, ClauseSettings clause, String name) {
		if (clause.forbid() != null || clause.effect() == Effect.FORBID) {
			return withCodeAndMessage(Rules.not(test).named(name), clause, "forbidden", "A rule forbids this request");
		}
		if (clause.require() != null) {
			return withCodeAndMessage(test.named(name), clause, "required", "The request does not meet a requirement");
		}
		// A rule written in Java has its own wording
		Rule<GatewayExchange> rule = test.named(name);
		rule = (clause.code() != null) ? rule.code(clause.code()) : rule;
		return (clause.message() != null) ? rule.message(clause.message()) : rule;
	}

	private static Rule<GatewayExchange> withCodeAndMessage(Rule<GatewayExchange> rule, ClauseSettings clause,
			String code, String message) {
		return rule.code(Objects.requireNonNullElse(clause.code(), Objects.requireNonNullElse(clause.name(), code)))
			.message(Objects.requireNonNullElse(clause.message(), message));
	}

}
