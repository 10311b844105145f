package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.List;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.authorize.AuthorizeClauses;
import dev.stoma.internal.policy.authorize.AuthorizeHandler;
import dev.stoma.internal.policy.authorize.ClauseSettings;
import dev.stoma.internal.policy.authorize.ClauseSettings.Effect;
import dev.stoma.internal.policy.authorize.WeeklyWindow;
import dev.stoma.rules.Rule;
import dev.stoma.rules.RuleRegistry;
import dev.stoma.rules.Rules;
import dev.stoma.rules.Schedule;
import dev.stoma.rules.Severity;
import dev.stoma.rules.Strategy;
import dev.stoma.spi.Guard;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Admits or refuses requests by rules. It answers 403 if a {@code forbid} matches, a
 * {@code require} does not hold, or there are {@code allow} clauses and none matches.
 *
 * <pre>{@code
 * Authorize.of(Authorize.allow("hasRole('editor')"), Authorize.forbid("method == 'DELETE'").code("no_delete"))
 * }</pre>
 */
@WithoutMdc
public final class Authorize extends PolicySpec {

	/** The clauses. Each has one of allow, forbid, require or rule. Required. */
	private List<Clause> rules = List.of();

	/** Whether to stop at the first denial or report all of them. */
	private Strategy strategy = Strategy.FAIL_FAST;

	/** The tenant whose rule overrides apply. Take it from a verified claim. */
	private @Nullable Template tenant;

	/** Whether a denial refuses the request, or is only logged and counted. */
	private Mode mode = Mode.ENFORCE;

	/** How long async rules may take together before the request is denied. */
	private Duration timeout = Duration.ofSeconds(10);

	private Authorize() {
		super("authorize", Priority.AUTHORIZATION + 1);
	}

	/** Guards a route with these clauses. */
	public static Authorize of(Clause... rules) {
		Authorize options = new Authorize();
		options.rules = List.of(rules);
		return options;
	}

	/** Admits requests that match the {@link Condition}. */
	public static Clause allow(String condition) {
		Clause clause = new Clause();
		clause.allow = Condition.of(condition);
		return clause;
	}

	/** Admits requests for which the rule holds. */
	public static Clause allow(Rule<? super GatewayExchange> rule) {
		return new Clause(Effect.ALLOW, rule);
	}

	/** Refuses requests that match the {@link Condition}, whatever allows them. */
	public static Clause forbid(String condition) {
		Clause clause = new Clause();
		clause.forbid = Condition.of(condition);
		return clause;
	}

	/** Refuses requests for which the rule holds, whatever allows them. */
	public static Clause forbid(Rule<? super GatewayExchange> rule) {
		return new Clause(Effect.FORBID, rule);
	}

	/** Refuses requests that do not match the {@link Condition}. */
	public static Clause require(String condition) {
		Clause clause = new Clause();
		clause.require = Condition.of(condition);
		return clause;
	}

	/** Refuses requests that the rule denies, with the rule's own violations. */
	public static Clause require(Rule<? super GatewayExchange> rule) {
		return new Clause(Effect.REQUIRE, rule);
	}

	/** Requires a rule of the {@link RuleRegistry}, or the tenant's override of it. */
	public static Clause rule(String id) {
		Clause clause = new Clause();
		clause.rule = id;
		return clause;
	}

	/** Sets whether to stop at the first denial or report all of them. */
	public Authorize strategy(Strategy strategy) {
		this.strategy = strategy;
		return this;
	}

	/** Sets the {@link Template} that names the tenant. */
	public Authorize tenant(String template) {
		this.tenant = Template.of(template);
		return this;
	}

	/** Sets what a denial does. */
	public Authorize mode(Mode mode) {
		this.mode = mode;
		return this;
	}

	/** Sets how long async rules may take together. */
	public Authorize timeout(Duration timeout) {
		this.timeout = timeout;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(!this.rules.isEmpty(), "rules", "List at least one allow, forbid, require or rule");
		context.check(this.tenant == null || !this.tenant.isStructured(), "tenant",
				"Must be text, not a map or a list");
		boolean timed = OptionChecks.positive(context::check, "timeout", this.timeout);
		Rule<GatewayExchange> rule = AuthorizeClauses
			.compile(this.rules.stream().map(Clause::toSettings).toList(), context)
			.strategy(this.strategy);
		Policy authorizer = new AuthorizeHandler((timed && rule.isAsync()) ? rule.timeout(this.timeout) : rule,
				this.tenant, this.mode == Mode.ENFORCE, context);
		return (this.mode == Mode.ENFORCE) ? Guard.of(authorizer) : authorizer;
	}

	/** What a denial does. */
	public enum Mode {

		/** Answers 403. */
		ENFORCE,

		/** Is logged and counted, and the request passes. */
		AUDIT

	}

	/** One item of {@code rules}. */
	public static final class Clause {

		/** Admits a request that matches. */
		private @Nullable Condition allow;

		/** Refuses a request that matches. */
		private @Nullable Condition forbid;

		/** Refuses a request that does not match. */
		private @Nullable Condition require;

		/** The id of a registered rule on GatewayExchange that must hold. */
		private @Nullable String rule;

		/** Names the clause in the trace, and is its default code. */
		private @Nullable String name;

		/** The code that the client gets. */
		private @Nullable String code;

		/** The message that the client gets. */
		private @Nullable String message;

		/** Below error, the clause is logged instead of refusing. */
		private Severity severity = Severity.ERROR;

		/** When the clause is in force. At other times it has no effect. */
		private @Nullable WeeklyWindow during;

		private transient Effect effect = Effect.REQUIRE;

		private transient @Nullable Rule<? super GatewayExchange> instance;

		private transient @Nullable Schedule schedule;

		private Clause() {
		}

		private ClauseSettings toSettings() {
			return new ClauseSettings(this.rule, this.allow, this.forbid, this.require, this.name, this.code,
					this.message, this.severity, this.during, this.effect, this.instance, this.schedule);
		}

		private Clause(Effect effect, Rule<? super GatewayExchange> instance) {
			this.effect = effect;
			this.instance = instance;
		}

		/** Sets the name in the trace, which is also the default code. */
		public Clause name(String name) {
			this.name = name;
			return this;
		}

		/** Sets the code that the client gets. */
		public Clause code(String code) {
			this.code = code;
			return this;
		}

		/** Sets the message that the client gets. */
		public Clause message(String message) {
			this.message = message;
			return this;
		}

		/** Sets the severity; below {@link Severity#ERROR} the clause only logs. */
		public Clause severity(Severity severity) {
			this.severity = severity;
			return this;
		}

		/** Puts the clause in force only {@link Rules#during during} the schedule. */
		public Clause during(Schedule schedule) {
			this.schedule = schedule;
			return this;
		}

	}

}
