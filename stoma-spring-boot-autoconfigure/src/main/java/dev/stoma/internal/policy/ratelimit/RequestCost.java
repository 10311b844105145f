package dev.stoma.internal.policy.ratelimit;

import java.util.function.ToLongFunction;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;

/** Works out how many permits a request takes. */
public final class RequestCost {

	private static final Pattern WHOLE = Pattern.compile("\\d{1,18}");

	private RequestCost() {
	}

	/** Checks the option {@code cost}. */
	public static ToLongFunction<GatewayExchange> of(@Nullable Template cost, int capacity, PolicyContext context) {
		if (cost == null || cost.isLiteral()) {
			long fixed = (cost != null) ? parse(cost.toString()) : 1;
			context.check(fixed >= 1 && fixed <= capacity, "cost",
					"Give a whole number from 1 to " + capacity + ", or a template for one");
			return (exchange) -> fixed;
		}
		return (exchange) -> {
			long permits = parse(cost.render(exchange));
			if (permits < 1) {
				throw new GatewayException(400, "invalid_request",
						"The request's cost is not a whole number above zero");
			}
			return permits;
		};
	}

	private static long parse(String text) {
		return WHOLE.matcher(text.trim()).matches() ? Long.parseLong(text.trim()) : 0;
	}

}
