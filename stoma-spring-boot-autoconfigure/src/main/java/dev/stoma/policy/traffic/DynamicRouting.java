package dev.stoma.policy.traffic;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.HeaderTemplates;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.routing.DynamicRoutingHandler;
import dev.stoma.internal.policy.routing.DynamicRoutingHandler.Choice;
import dev.stoma.internal.support.http.PathRegex;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code dynamic-routing} policy: chooses the upstream by the first rule that
 * matches. A rule's target takes {@code stoma.upstream-defaults}, and none of the options
 * of the route's own upstream.
 */
@WithoutMdc
public final class DynamicRouting extends PolicySpec {

	/** The rules, in the order they are tried. */
	private List<Rule> rules = List.of();

	/** Whether a request that matches no rule goes to the route's upstream. */
	private boolean fallthrough = true;

	private DynamicRouting() {
		super("dynamic-routing", Priority.ROUTING);
	}

	/** Tries these rules in order. */
	public static DynamicRouting of(Rule... rules) {
		DynamicRouting routing = new DynamicRouting();
		routing.rules = List.of(rules);
		return routing;
	}

	/** Sets whether a request that matches no rule goes to the route's upstream. */
	public DynamicRouting fallthrough(boolean fallthrough) {
		this.fallthrough = fallthrough;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(!this.rules.isEmpty(), "rules", "List at least one rule");
		List<Choice> choices = new ArrayList<>();
		Set<String> names = new HashSet<>();
		for (Rule rule : this.rules) {
			String prefix = "rules[" + choices.size() + "].";
			Choice choice = rule.assemble("rule-" + (choices.size() + 1), prefix, context);
			// Cache entries and circuits are kept apart by this name.
			context.check(!choice.name().isEmpty() && names.add(choice.name()), prefix + "name",
					"Each rule needs a name of its own");
			choices.add(choice);
		}
		if (!this.fallthrough) {
			context.declareTerminal();
		}
		return new DynamicRoutingHandler(List.copyOf(choices), this.fallthrough);
	}

	/** Which requests go to one target, and how. */
	public static final class Rule {

		/**
		 * The value of the attribute routing.rule. If absent, rule-1, rule-2 and so on.
		 */
		private @Nullable String name;

		/** Which requests the rule takes. */
		private @Nullable Condition condition;

		/** Decides which requests the rule takes, in place of the condition. */
		private @Nullable Predicate<GatewayExchange> conditionBean;

		/** The URL to send them to. The request's path is appended. */
		private @Nullable String target;

		/** Replaces the first match in the raw path. */
		private @Nullable Rewrite rewritePath;

		/** Computes the raw path, in place of rewrite-path. */
		private @Nullable Function<String, String> rewriteBean;

		/** Templates by request header. */
		@Sets(Sets.Kind.HEADERS)
		private Map<String, Template> headers = new LinkedHashMap<>();

		private Rule() {
		}

		/** Sends requests for which the {@link Condition} holds to this URL. */
		public static Rule of(String condition, String target) {
			Rule rule = new Rule();
			rule.condition = Condition.of(condition);
			rule.target = target;
			return rule;
		}

		/** Sends requests for which the predicate holds to this URL. */
		public static Rule of(Predicate<GatewayExchange> condition, String target) {
			Rule rule = new Rule();
			rule.conditionBean = condition;
			rule.target = target;
			return rule;
		}

		/** Sets the value of the attribute {@code routing.rule}. */
		public Rule name(String name) {
			this.name = name;
			return this;
		}

		/** Replaces the first match of an RE2 expression in the raw path. */
		public Rule rewritePath(String regex, String replacement) {
			this.rewritePath = new Rewrite(regex, replacement);
			return this;
		}

		/** Computes the raw path to send from the one that came. */
		public Rule rewritePath(UnaryOperator<String> rewrite) {
			this.rewriteBean = rewrite;
			return this;
		}

		/** Sets a request header from a {@link Template}. */
		public Rule header(String name, String template) {
			this.headers.put(name, Template.of(template));
			return this;
		}

		private Choice assemble(String unnamed, String prefix, PolicyContext context) {
			Rewrite regex = this.rewritePath;
			context.check(regex == null || this.rewriteBean == null, prefix + "rewrite-bean",
					"Give either rewrite-path or rewrite-bean, not both");
			Function<String, String> rewrite = (regex != null)
					? TrafficOptionChecks.attempt(prefix + "rewrite-path", context, regex::compile) : this.rewriteBean;
			String url = Objects.requireNonNullElse(this.target, "").trim();
			if (regex != null && regex.replacement != null) {
				PathRegex.findMistakenVariable(regex.replacement)
					.ifPresent((mistake) -> context.doubtUnless(false, prefix + "rewrite-path.replacement", mistake));
			}
			String name = Objects.requireNonNullElse(this.name, unnamed).trim();
			return new Choice(name,
					TrafficOptionChecks.condition(this.condition, this.conditionBean, prefix + "condition", context),
					url,
					TrafficOptionChecks.target(url, prefix + "target", context,
							(spec) -> context.routingTarget(name, spec)),
					rewrite, HeaderTemplates.of(this.headers, prefix + "headers", context));
		}

	}

	/**
	 * A rewrite of the raw path.
	 *
	 * @param regex the regular expression
	 * @param replacement what replaces its first match
	 */
	private record Rewrite(@Nullable String regex, @Nullable String replacement) {

		UnaryOperator<String> compile() {
			if (this.regex == null || this.replacement == null) {
				throw new IllegalArgumentException("Give both 'regex' and 'replacement'");
			}
			return PathRegex.compile(this.regex, this.replacement);
		}

	}

}
