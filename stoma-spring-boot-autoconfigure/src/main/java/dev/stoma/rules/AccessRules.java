package dev.stoma.rules;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

/**
 * Who may do what to which kind of entity. An action is permitted when an {@code allow}
 * matches and no {@code forbid} does. Immutable.
 *
 * <pre>{@code
 * AccessRules blog = AccessRules.builder()
 *     .allow("read", Post.class)
 *     .allow("edit", Post.class, editor.and(owner))
 *     .forbid("edit", Post.class, published).because("A published post cannot change")
 *     .build();
 * }</pre>
 */
public final class AccessRules {

	/** In an {@code allow} or {@code forbid}, stands for every action. */
	public static final String ANY_ACTION = "*";

	private final Map<String, Rule<Object>> byAction = new HashMap<>();

	private final Rule<Object> otherActions;

	private AccessRules(List<Clause> clauses) {
		clauses
			.forEach((clause) -> this.byAction.computeIfAbsent(clause.action(), (action) -> compile(action, clauses)));
		this.otherActions = compile(ANY_ACTION, clauses);
	}

	/** Starts with nothing allowed. */
	public static Builder builder() {
		return new Builder();
	}

	/**
	 * Decides whether the action may be done to the entity. Where there is no instance
	 * yet, give its {@link Class}. Conditions then get that class as their subject: a
	 * {@code Rule<Object>} can still judge the user, and one that needs an instance is an
	 * {@link Outcome#ERROR}, which denies.
	 */
	public Decision can(String action, Object entity) {
		return rule(action).evaluate(entity);
	}

	/** Decides in a context, where conditions find the user. */
	public Decision can(String action, Object entity, RuleContext context) {
		return rule(action).evaluate(entity, context);
	}

	/** One action as a rule on the entity: to compose, require or evaluate async. */
	public Rule<Object> rule(String action) {
		return this.byAction.getOrDefault(action, this.otherActions);
	}

	private static Rule<Object> compile(String action, List<Clause> all) {
		List<Clause> clauses = all.stream()
			.filter((clause) -> clause.action().equals(action) || clause.action().equals(ANY_ACTION))
			.toList();
		String name = "CAN " + action;
		Map<Class<?>, Rule<Object>> byType = new ConcurrentHashMap<>();
		Function<Class<?>, Rule<Object>> compile = (type) -> compile(clauses, type).named(name);
		// With clauses on Class itself, a class is an entity like any other
		boolean takesTypes = all.stream().noneMatch((clause) -> clause.type() == Class.class);
		return new ChosenRule<>(name, Timing.of(clauses.stream().map(Clause::condition).toList()),
				(entity, context) -> byType.computeIfAbsent(
						(takesTypes && entity instanceof Class<?> type) ? type : entity.getClass(), compile));
	}

	private static Rule<Object> compile(List<Clause> clauses, Class<?> type) {
		List<Rule<Object>> checks = new ArrayList<>();
		List<Rule<Object>> allows = new ArrayList<>();
		for (Clause clause : clauses) {
			if (clause.type().isAssignableFrom(type)) {
				(clause.allows() ? allows : checks).add(clause.rule());
			}
		}
		checks.add(Rules.anyOf(allows).named("ALLOWED").code("not_allowed").message("No rule allows this"));
		return Rules.allOf(checks);
	}

	/** Collects the clauses; their order does not change the verdict. */
	public static final class Builder {

		private final List<Clause> clauses = new ArrayList<>();

		private Builder() {
		}

		/** Allows the action on the type and its subtypes. */
		public Builder allow(String action, Class<?> type) {
			return allow(action, type, Rules.always());
		}

		/** Allows the action where the condition holds. */
		public <E> Builder allow(String action, Class<E> type, Rule<? super E> condition) {
			return add(true, action, type, condition);
		}

		/** Forbids the action on the type and its subtypes, whatever allows it. */
		public Builder forbid(String action, Class<?> type) {
			return forbid(action, type, Rules.always());
		}

		/** Forbids the action where the condition holds or throws. */
		public <E> Builder forbid(String action, Class<E> type, Rule<? super E> condition) {
			return add(false, action, type, condition);
		}

		/**
		 * Gives the last clause a reason, which becomes that of the decisions it settles.
		 */
		public Builder because(String reason) {
			if (this.clauses.isEmpty()) {
				throw new IllegalStateException("A reason must follow an allow or a forbid");
			}
			Clause last = this.clauses.remove(this.clauses.size() - 1);
			this.clauses.add(new Clause(last.allows(), last.action(), last.type(), last.condition(), reason));
			return this;
		}

		/** The access rules as they stand. */
		public AccessRules build() {
			return new AccessRules(List.copyOf(this.clauses));
		}

		// A condition meets entities of its clause's type, or a class, on which it throws
		@SuppressWarnings("unchecked")
		private Builder add(boolean allows, String action, Class<?> type, Rule<?> condition) {
			this.clauses.add(new Clause(allows, action, type, (Rule<Object>) condition, null));
			return this;
		}

	}

	private record Clause(boolean allows, String action, Class<?> type, Rule<Object> condition,
			@Nullable String reason) {

		Rule<Object> rule() {
			if (this.allows) {
				return (this.reason != null) ? new Grant(this.condition, this.reason) : this.condition;
			}
			return Rules.not(this.condition)
				.code("forbidden")
				.message(Objects.requireNonNullElse(this.reason, "A rule forbids this"));
		}

	}

	/** An {@code allow} that says why. */
	private static final class Grant extends MappedRule<Object> {

		private final String reason;

		Grant(Rule<Object> condition, String reason) {
			super(condition.name, condition);
			this.reason = reason;
		}

		@Override
		Outcome restate(Outcome outcome) {
			return outcome;
		}

		@Override
		Decision restate(Decision decision) {
			return decision.isAllowed() ? decision.because(this.reason) : decision;
		}

	}

}
