package dev.stoma.rules;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * A named decision on a {@code T}. Rules are immutable and safe to share: each method
 * that refines one returns a new rule. {@link Rules} has the ready-made ones and more
 * ways to compose.
 *
 * <pre>{@code
 * Rule<Applicant> adult = Rule.of("Adult", (Applicant a) -> a.age() >= 18).code("too_young");
 * Decision decision = adult.and(goodCredit.or(not(blocked))).evaluate(applicant);
 * }</pre>
 *
 * <p>
 * A rule that throws has the outcome {@link Outcome#ERROR}, which denies, and stays so
 * under {@link Rules#not} and at any severity. The synchronous methods throw
 * {@link IllegalStateException} rather than wait for an async rule.
 *
 * @param <T> the type of the subject
 */
public abstract class Rule<T> {

	final String name;

	final Timing timing;

	private final @Nullable String description;

	Rule(String name, Timing timing) {
		this(name, timing, null);
	}

	/** For a wrapper, which goes by the name and description of the rule inside it. */
	Rule(Rule<?> inner, Timing timing) {
		this(inner.name, timing, inner.description);
	}

	Rule(String name, Timing timing, @Nullable String description) {
		if (name.isBlank()) {
			throw new IllegalArgumentException("A rule's name must not be blank");
		}
		this.name = name;
		this.timing = timing;
		this.description = description;
	}

	/** A rule that holds when the predicate does. */
	public static <T> Rule<T> of(String name, Predicate<? super T> predicate) {
		Objects.requireNonNull(predicate, "predicate");
		return new PredicateRule<>(name, (subject, context) -> predicate.test(subject));
	}

	/** A rule that also reads the context. */
	public static <T> Rule<T> of(String name, BiPredicate<? super T, RuleContext> predicate) {
		return new PredicateRule<>(name, predicate);
	}

	/** A rule that returns its own violations, and denies if any is an error. */
	public static <T> Rule<T> reporting(String name, BiFunction<? super T, RuleContext, List<Violation>> check) {
		return new ReportingRule<>(name, check);
	}

	/** A rule whose answer comes later. An empty {@code Mono} counts as an error. */
	public static <T> Rule<T> async(String name, Function<? super T, Mono<Boolean>> check) {
		Objects.requireNonNull(check, "check");
		return async(name, (subject, context) -> check.apply(subject));
	}

	/** An async rule that also reads the context. */
	public static <T> Rule<T> async(String name, BiFunction<? super T, RuleContext, Mono<Boolean>> check) {
		Objects.requireNonNull(check, "check");
		List<Violation> unmet = PredicateRule.unmet(name);
		return new AsyncRule<>(name,
				(subject, context) -> check.apply(subject, context).map((holds) -> holds ? List.of() : unmet));
	}

	/** An async rule that returns its own violations. */
	public static <T> Rule<T> reportingAsync(String name,
			BiFunction<? super T, RuleContext, Mono<List<Violation>>> check) {
		return new AsyncRule<>(name, check);
	}

	/** Holds when both hold. */
	public final <S extends T> Rule<S> and(Rule<? super S> other) {
		return Junction.extend(OutcomeFolding.ALL, this, other);
	}

	/** Holds when either holds. */
	public final <S extends T> Rule<S> or(Rule<? super S> other) {
		return Junction.extend(OutcomeFolding.ANY, this, other);
	}

	/** Gives the rule another name; a composed rule keeps its parts in the trace. */
	public final Rule<T> named(String name) {
		return LabelledRule.of(this, name, UnaryOperator.identity());
	}

	/**
	 * Says what the rule is for. This is for those who list rules, and changes no
	 * decision.
	 */
	public final Rule<T> description(String description) {
		return LabelledRule.of(this, this.name, UnaryOperator.identity(),
				Objects.requireNonNull(description, "description"));
	}

	/**
	 * What the rule is for, if that has been said. Wrappers keep it; a composition has
	 * none of its own.
	 */
	public final @Nullable String description() {
		return this.description;
	}

	/**
	 * Sets the violation's code, by default the rule's name. A composed rule with a code
	 * or message reports one violation in place of those of its parts.
	 */
	public final Rule<T> code(String code) {
		return LabelledRule.of(this, this.name, (label) -> label.withCode(code));
	}

	/** As {@link #code(String)}, with your own constant. */
	public final Rule<T> code(Enum<?> code) {
		return LabelledRule.of(this, this.name, (label) -> label.withCode(code));
	}

	/** Sets the violation's message. */
	public final Rule<T> message(String message) {
		return LabelledRule.of(this, this.name, (label) -> label.withMessage(message));
	}

	/** Sets the field that the rule's violations are about. */
	public final Rule<T> field(String field) {
		return LabelledRule.of(this, this.name, (label) -> label.withField(field));
	}

	/** Adds a detail to the rule's violations. */
	public final Rule<T> detail(String key, Object value) {
		return LabelledRule.of(this, this.name, (label) -> label.withDetail(key, value));
	}

	/**
	 * Sets the severity of the rule's denials. Below {@link Severity#ERROR} the rule
	 * reports but always holds, also as a condition and under {@code not}.
	 */
	public final Rule<T> severity(Severity severity) {
		return LabelledRule.of(this, this.name, (label) -> label.withSeverity(severity));
	}

	/** Sets the strategy to use unless the call or an enclosing rule names one. */
	public final Rule<T> strategy(Strategy strategy) {
		return new StrategyRule<>(this, strategy);
	}

	/**
	 * Remembers decisions, apart for each tenant and user of the context. A decision in
	 * which a rule threw is not kept.
	 * @param key must cover all else that the rule reads; {@code null} skips the cache
	 * @param lifetime how long a decision is kept, by the context's clock
	 * @param maxSize how many are kept
	 */
	public final Rule<T> cached(Function<? super T, ? extends @Nullable Object> key, Duration lifetime, long maxSize) {
		if (lifetime.isNegative() || lifetime.isZero() || maxSize < 1) {
			throw new IllegalArgumentException("The cache of rule " + this + " needs a positive lifetime and size, not "
					+ lifetime + " and " + maxSize);
		}
		return cached(key, DecisionCache.of(lifetime, maxSize));
	}

	/**
	 * As {@link #cached(Function, Duration, long)}, in a cache from which you can remove
	 * decisions.
	 */
	public final Rule<T> cached(Function<? super T, ? extends @Nullable Object> key, DecisionCache cache) {
		return new CachedRule<>(this, key, cache);
	}

	/**
	 * Evaluates again after an {@link Outcome#ERROR}, never after a plain denial. The
	 * result is async.
	 * @param retries how many further attempts to make
	 * @param backoff the wait before the first retry; it doubles each time
	 */
	public final Rule<T> retried(int retries, Duration backoff) {
		return retried(Retries.of(retries, backoff));
	}

	/**
	 * As {@link #retried(int, Duration)}, with a condition, a listener or a longest wait.
	 */
	public final Rule<T> retried(Retries retries) {
		return new RetriedRule<>(this, retries);
	}

	/**
	 * Gives {@link Outcome#ERROR} when there is no answer in time. The result is async. A
	 * plain rule is moved to a worker thread for this, so it may block.
	 */
	public final Rule<T> timeout(Duration limit) {
		return new TimedRule<>(this, limit);
	}

	/**
	 * Tells the listener of each decision, on the evaluating thread. If the listener
	 * throws, that is logged and the verdict stands.
	 */
	public final Rule<T> observed(Consumer<? super DecisionEvent> listener) {
		return observed(this.name, listener);
	}

	/** As {@link #observed(Consumer)}, with an id other than the rule's name. */
	public final Rule<T> observed(String id, Consumer<? super DecisionEvent> listener) {
		return ObservedRule.of(this, id, listener);
	}

	/** The verdict alone. For plain rules this allocates nothing. */
	public final boolean test(T subject) {
		return test(subject, RuleContext.empty());
	}

	/** The verdict alone, in a context. */
	public final boolean test(T subject, RuleContext context) {
		return check(subject, context).isAllowed();
	}

	/** The verdict and its reasons. */
	public final Decision evaluate(T subject) {
		return evaluate(subject, RuleContext.empty());
	}

	/** Evaluates in a context. */
	public final Decision evaluate(T subject, RuleContext context) {
		return decide(subject, new Evaluation(context, null));
	}

	/** Evaluates with the given strategy throughout. */
	public final Decision evaluate(T subject, Strategy strategy) {
		return evaluate(subject, RuleContext.empty(), strategy);
	}

	/** Evaluates in a context, with the given strategy throughout. */
	public final Decision evaluate(T subject, RuleContext context, Strategy strategy) {
		return decide(subject, new Evaluation(context, strategy));
	}

	/** Evaluates any rule, plain or async, on each subscription. */
	public final Mono<Decision> evaluateAsync(T subject) {
		return evaluateAsync(subject, RuleContext.empty());
	}

	/** Evaluates any rule in a context. */
	public final Mono<Decision> evaluateAsync(T subject, RuleContext context) {
		return decideAsync(subject, new Evaluation(context, null));
	}

	/** Evaluates any rule with the given strategy throughout. */
	public final Mono<Decision> evaluateAsync(T subject, Strategy strategy) {
		return evaluateAsync(subject, RuleContext.empty(), strategy);
	}

	/** Evaluates any rule in a context, with the given strategy throughout. */
	public final Mono<Decision> evaluateAsync(T subject, RuleContext context, Strategy strategy) {
		return decideAsync(subject, new Evaluation(context, strategy));
	}

	/**
	 * Throws {@link RuleViolationException} if the rule denies. For an exception of your
	 * own, see {@link Decision#require(Function)}.
	 */
	public final void require(T subject) {
		evaluate(subject).require();
	}

	/** As {@link #require(Object)}, in a context. */
	public final void require(T subject, RuleContext context) {
		evaluate(subject, context).require();
	}

	/** Emits the subject, or fails with {@link RuleViolationException}. */
	public final Mono<T> requireAsync(T subject) {
		return requireAsync(subject, RuleContext.empty());
	}

	/** As {@link #requireAsync(Object)}, in a context. */
	public final Mono<T> requireAsync(T subject, RuleContext context) {
		return evaluateAsync(subject, context).doOnNext(Decision::require).thenReturn(subject);
	}

	/** Whether evaluation may wait, so that only the async methods are sure to work. */
	public final boolean isAsync() {
		return this.timing != Timing.PLAIN;
	}

	/**
	 * The name; for a composed rule, a formula such as {@code (Adult AND NOT Blocked)}.
	 */
	@Override
	public final String toString() {
		return this.name;
	}

	// The three ways to run a rule. Only here does an exception become a denial.

	final Outcome check(T subject, RuleContext context) {
		refuseAsync();
		try {
			return doCheck(subject, context);
		}
		catch (Timing.AsyncRuleException ex) {
			throw ex;
		}
		catch (Exception | AssertionError | LinkageError | StackOverflowError ex) {
			return Outcome.ERROR;
		}
	}

	final Decision decide(T subject, Evaluation evaluation) {
		refuseAsync();
		try {
			return doDecide(subject, evaluation);
		}
		catch (Timing.AsyncRuleException ex) {
			throw ex;
		}
		catch (Exception | AssertionError | LinkageError | StackOverflowError ex) {
			return Decision.error(this.name, ex);
		}
	}

	final Mono<Decision> decideAsync(T subject, Evaluation evaluation) {
		return Mono.defer(() -> {
			try {
				return isAsync() ? doDecideAsync(subject, evaluation) : Mono.just(doDecide(subject, evaluation));
			}
			catch (LinkageError | StackOverflowError ex) {
				// Reactor would throw these past the subscriber
				return Mono.error(ex);
			}
		}).onErrorResume((ex) -> Mono.just(Decision.error(this.name, ex)));
	}

	private void refuseAsync() {
		if (this.timing == Timing.ASYNC) {
			throw new Timing.AsyncRuleException(this.name);
		}
	}

	/** Override to find the verdict without building a decision. */
	Outcome doCheck(T subject, RuleContext context) {
		return doDecide(subject, new Evaluation(context, Strategy.FAIL_FAST)).outcome();
	}

	/** Every rule that can be plain overrides this. */
	Decision doDecide(T subject, Evaluation evaluation) {
		throw new Timing.AsyncRuleException(this.name);
	}

	/** Every rule that can be async overrides this. */
	Mono<Decision> doDecideAsync(T subject, Evaluation evaluation) {
		return Mono.just(doDecide(subject, evaluation));
	}

}
