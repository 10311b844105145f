package dev.stoma.rules;

import java.time.Duration;

/**
 * One evaluation of an {@link Rule#observed(Consumer) observed} rule.
 */
public final class DecisionEvent {

	private final String id;

	private final Object subject;

	private final RuleContext context;

	private final Decision decision;

	private final Duration duration;

	DecisionEvent(String id, Object subject, RuleContext context, Decision decision, Duration duration) {
		this.id = id;
		this.subject = subject;
		this.context = context;
		this.decision = decision;
		this.duration = duration;
	}

	/** The id under which the rule is observed. */
	public String id() {
		return this.id;
	}

	/** What was decided on. */
	public Object subject() {
		return this.subject;
	}

	/** The context of the evaluation. */
	public RuleContext context() {
		return this.context;
	}

	/** The result. */
	public Decision decision() {
		return this.decision;
	}

	/** How long the evaluation took. */
	public Duration duration() {
		return this.duration;
	}

	@Override
	public String toString() {
		return this.id + ": " + this.decision.outcome();
	}

}
