package dev.stoma.policy.observability;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.ExtraFields;
import dev.stoma.internal.policy.metrics.AssignMetricsHandler;
import dev.stoma.internal.policy.metrics.MeterLayout;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Adds tags of your own to the request meters of {@code metrics-reporter}. Their values
 * are worked out when the response ends, and kept in the attribute {@code metrics.tags}.
 */
@WithoutMdc
public final class AssignMetrics extends PolicySpec {

	private static final Pattern NAME = Pattern.compile("[A-Za-z][A-Za-z0-9_.-]*");

	/** The request meters' own tags, and those that Prometheus adds to timers. */
	private static final Set<String> TAKEN = Set.of("gateway", "route", "method", "path", "status", "error", "le",
			"quantile");

	/**
	 * The tags, each with a template that can read the identity and the response.
	 * Required.
	 */
	@Reads(Reads.RESPONSE)
	private Map<String, Template> tags = new LinkedHashMap<>();

	/** Overrides the values of declared tags. It must not block. */
	private @Nullable Function<GatewayExchange, Map<String, ?>> tagsBean;

	/** Distinct values for each tag. Later ones are reported as {@code other}. */
	private int maxValues = 100;

	private AssignMetrics() {
		super("assign-metrics", Priority.OBSERVABILITY);
	}

	/** Adds one tag, with its value's template. */
	public static AssignMetrics of(String name, String template) {
		return new AssignMetrics().tag(name, template);
	}

	/** Adds another tag. */
	public AssignMetrics tag(String name, String template) {
		this.tags.put(name, Template.of(template, Reads.RESPONSE));
		return this;
	}

	/** Overrides the values of declared tags. The function must not block. */
	public AssignMetrics tags(Function<GatewayExchange, Map<String, ?>> tags) {
		this.tagsBean = tags;
		return this;
	}

	/** Sets the number of distinct values for each tag. */
	public AssignMetrics maxValues(int maxValues) {
		this.maxValues = maxValues;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(!this.tags.isEmpty(), "tags", "Give at least one tag, with a template for its value");
		context.check(this.maxValues > 0, "max-values", "Must be at least 1");
		Set<String> exported = new HashSet<>();
		for (String name : this.tags.keySet()) {
			context.check(NAME.matcher(name).matches(), "tags",
					"'" + name + "' is no tag name. Start with a letter, and use letters, digits, '_', '.' and '-'");
			context.check(!TAKEN.contains(name.toLowerCase(Locale.ROOT)), "tags",
					"'" + name + "' is a built-in tag. Choose another name");
			context.check(exported.add(MeterLayout.exported(name)), "tags",
					"'" + name + "' differs from another tag only in punctuation. Choose another name");
		}
		return new AssignMetricsHandler(this.tags.keySet(), new ExtraFields(context.name(), this.tags, this.tagsBean),
				this.maxValues);
	}

}
