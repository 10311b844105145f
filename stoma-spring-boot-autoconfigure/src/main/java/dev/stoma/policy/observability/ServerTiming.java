package dev.stoma.policy.observability;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.internal.policy.servertiming.ServerTimingHandler;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Tells the client, in {@code Server-Timing} and {@code X-Response-Time}, how long each
 * step took before the response's headers were sent.
 */
@WithoutMdc
public final class ServerTiming extends PolicySpec {

	/** Who is told. */
	private Visibility visibility = Visibility.DEBUG_ONLY;

	/** Who is told if the visibility is conditional. It can read the response. */
	@Reads(Reads.RESPONSE)
	private @Nullable Condition condition;

	/** Decides in place of the condition. */
	private @Nullable Predicate<GatewayExchange> conditionBean;

	/** Whether to send {@code Server-Timing}. */
	private boolean serverTimingHeader = true;

	/** Whether to send {@code X-Response-Time}. */
	private boolean responseTimeHeader = true;

	/** Whether {@code Server-Timing} starts with {@code total}. */
	private boolean includeTotal = true;

	/** Decimals of a millisecond, from 0 to 3. */
	private int precision = 1;

	/** The {@code desc} of entries, by policy name, {@code total} or {@code upstream}. */
	private Map<String, String> descriptions = new LinkedHashMap<>();

	/** Describes the entries that {@code descriptions} does not; null gives no text. */
	private @Nullable UnaryOperator<String> descriptionBean;

	/** The origins whose scripts may read the timings. */
	private List<String> timingAllowOrigin = List.of();

	private ServerTiming() {
		super("server-timing", Priority.OBSERVABILITY + 1);
	}

	/** Timings for clients that are granted debug headers. */
	public static ServerTiming create() {
		return new ServerTiming();
	}

	/** Sets who is told. */
	public ServerTiming visibility(Visibility visibility) {
		this.visibility = visibility;
		return this;
	}

	/** Sets the condition for {@link Visibility#CONDITIONAL}. */
	public ServerTiming condition(String condition) {
		this.condition = Condition.of(condition, Reads.RESPONSE);
		return this;
	}

	/** Sets the condition for {@link Visibility#CONDITIONAL}. */
	public ServerTiming condition(Predicate<GatewayExchange> condition) {
		this.conditionBean = condition;
		return this;
	}

	/** Sets whether to send {@code Server-Timing}. */
	public ServerTiming serverTimingHeader(boolean serverTimingHeader) {
		this.serverTimingHeader = serverTimingHeader;
		return this;
	}

	/** Sets whether to send {@code X-Response-Time}. */
	public ServerTiming responseTimeHeader(boolean responseTimeHeader) {
		this.responseTimeHeader = responseTimeHeader;
		return this;
	}

	/** Sets whether {@code Server-Timing} starts with {@code total}. */
	public ServerTiming includeTotal(boolean includeTotal) {
		this.includeTotal = includeTotal;
		return this;
	}

	/** Sets the decimals of a millisecond, from 0 to 3. */
	public ServerTiming precision(int precision) {
		this.precision = precision;
		return this;
	}

	/** Describes one entry. */
	public ServerTiming description(String name, String description) {
		this.descriptions.put(name, description);
		return this;
	}

	/** Describes the other entries, given their names. */
	public ServerTiming description(UnaryOperator<String> description) {
		this.descriptionBean = description;
		return this;
	}

	/** Sets the origins whose scripts may read the timings. */
	public ServerTiming timingAllowOrigin(String... origins) {
		this.timingAllowOrigin = List.of(origins);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OptionChecks.range(context::check, "precision", this.precision, 0, 3);
		boolean conditioned = this.condition != null || this.conditionBean != null;
		if (this.visibility == Visibility.CONDITIONAL) {
			context.check(conditioned, "condition", "The visibility 'conditional' needs condition or condition-bean");
			context.check(this.condition == null || this.conditionBean == null, "condition",
					"Give condition or condition-bean, not both");
		}
		else {
			context.check(!conditioned, "visibility", "A condition applies only with 'visibility: conditional'");
		}
		context.doubtUnless(this.serverTimingHeader || this.responseTimeHeader, "server-timing-header",
				"With both headers off, the policy does nothing. Turn one on, or remove the policy");
		context.doubtUnless(this.serverTimingHeader || (this.descriptions.isEmpty() && this.descriptionBean == null),
				"descriptions", "Has no effect with server-timing-header: false. Remove one of the two");
		boolean debugOnly = this.visibility == Visibility.DEBUG_ONLY;
		if (!debugOnly && this.serverTimingHeader) {
			// A debug request is always timed.
			context.requireTimings();
		}
		FailureLog failures = new FailureLog("Policy '" + context.name() + "'");
		return new ServerTimingHandler(context.name(), debugOnly, audience(failures),
				new ServerTimingHandler.Layout(this.serverTimingHeader, this.responseTimeHeader, this.includeTotal,
						this.precision, String.join(", ", this.timingAllowOrigin)),
				describer(failures));
	}

	private BiPredicate<GatewayExchange, GatewayResponse> audience(FailureLog failures) {
		if (this.visibility == Visibility.DEBUG_ONLY) {
			return GatewayExchange::isDebugGranted;
		}
		Condition text = this.condition;
		Predicate<GatewayExchange> bean = this.conditionBean;
		return (exchange, response) -> {
			try {
				return (text != null) ? text.test(exchange, response, Map.of()) : bean == null || bean.test(exchange);
			}
			catch (RuntimeException ex) {
				failures.expressionFailed("its condition", ex);
				return false;
			}
		};
	}

	private UnaryOperator<String> describer(FailureLog failures) {
		Map<String, String> texts = Map.copyOf(this.descriptions);
		UnaryOperator<String> bean = this.descriptionBean;
		return (name) -> {
			try {
				return Objects.requireNonNullElse(
						(bean == null || texts.containsKey(name)) ? texts.get(name) : bean.apply(name), "");
			}
			catch (RuntimeException ex) {
				failures.failed("its description function", ex);
				return "";
			}
		};
	}

	/** Who is told the timings. */
	public enum Visibility {

		/** Clients whose request for debug headers is granted. */
		DEBUG_ONLY,

		/** Everyone. */
		ALWAYS,

		/** Clients for which the condition holds. */
		CONDITIONAL

	}

}
