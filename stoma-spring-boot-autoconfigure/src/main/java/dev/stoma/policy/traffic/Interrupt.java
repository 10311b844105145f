package dev.stoma.policy.traffic;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.ResponseTemplate;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.interrupt.InterruptHandler;
import dev.stoma.spi.Guard;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code interrupt} policy: answers in place of the upstream while a condition holds.
 * That answer is never retried, cached or counted as an upstream failure.
 */
@WithoutMdc
public final class Interrupt extends PolicySpec {

	/** When to answer. */
	private @Nullable Condition condition;

	/** Decides when to answer, in place of the condition. */
	private @Nullable Predicate<GatewayExchange> conditionBean;

	/** The status, from 200 to 599. */
	private int statusCode = 200;

	/** Text, or a map or list to send as JSON. Strings are templates. */
	private @Nullable Template body;

	/** Templates by response header. */
	private Map<String, Template> headers = new LinkedHashMap<>();

	private Interrupt() {
		super("interrupt", Priority.DEFAULT);
	}

	/** Answers while this {@link Condition} holds. */
	public static Interrupt of(String condition) {
		Interrupt interrupt = new Interrupt();
		interrupt.condition = Condition.of(condition);
		return interrupt;
	}

	/** Answers while the predicate holds. */
	public static Interrupt of(Predicate<GatewayExchange> condition) {
		Interrupt interrupt = new Interrupt();
		interrupt.conditionBean = condition;
		return interrupt;
	}

	/** Sets the status. */
	public Interrupt statusCode(int statusCode) {
		this.statusCode = statusCode;
		return this;
	}

	/** Sets the body: text, or a map or list to send as JSON. Strings are templates. */
	public Interrupt body(Object body) {
		this.body = Template.of(body);
		return this;
	}

	/** Sets a response header from a {@link Template}. */
	public Interrupt header(String name, String template) {
		this.headers.put(name, Template.of(template));
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Predicate<GatewayExchange> due = TrafficOptionChecks.condition(this.condition, this.conditionBean, "condition",
				context);
		ResponseTemplate answer = ResponseTemplate.of(this.statusCode, "status-code", this.body, this.headers, context);
		if (this.statusCode / 100 != 4) {
			return new InterruptHandler(due, answer);
		}
		// A refusal, so a condition that cannot be decided refuses too.
		return Guard.of(new InterruptHandler(due.negate().negate(), answer));
	}

}
