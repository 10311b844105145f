package dev.stoma.internal.policy.common;

import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;
import dev.stoma.Upstream;
import dev.stoma.UpstreamSpec;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Checks on options that several traffic policies have.
 */
public final class TrafficOptionChecks {

	private static final Pattern TARGET = Pattern.compile("(?i)(https?|lb)://[^\\s?#@/]+(/[^\\s?#]*)?");

	private TrafficOptionChecks() {
	}

	public static void allowOrDeny(@Nullable List<String> allow, @Nullable List<String> deny, PolicyContext context) {
		context.check(allow != null || deny != null, "allow", "Give allow, deny or both");
		context.check(allow == null || !allow.isEmpty(), "allow",
				"The list is empty, which would refuse everyone. Add an entry or take the option out");
	}

	/** The one of a condition and its bean form that was given. */
	public static Predicate<GatewayExchange> condition(@Nullable Condition condition,
			@Nullable Predicate<GatewayExchange> bean, String option, PolicyContext context) {
		context.check((condition == null) != (bean == null), option, "Give either condition or condition-bean");
		return (condition != null) ? condition : Objects.requireNonNullElse(bean, (exchange) -> false);
	}

	/**
	 * An upstream at a literal URL. A fault does not quote it, as it may hold a secret.
	 */
	public static Upstream target(String url, String option, PolicyContext context,
			Function<UpstreamSpec, Upstream> assembly) {
		boolean valid = context.check(TARGET.matcher(url).matches(), option, url.contains("#{")
				? "The URL is fixed, and takes no #{...}. Give each target a rule of its own; for a variable, write ${NAME}"
				: "Give a literal URL such as http://orders:8080/v2, without credentials, query or template parts");
		return valid ? assembly.apply(Upstream.url(url)) : (exchange) -> Mono.empty();
	}

	/** What the parser returns, or null after reporting its complaint as a fault. */
	public static <T> @Nullable T attempt(String option, PolicyContext context, Supplier<T> parser) {
		try {
			return parser.get();
		}
		catch (IllegalArgumentException ex) {
			context.check(false, option, String.valueOf(ex.getMessage()));
			return null;
		}
	}

}
