package dev.stoma.internal.management.views;

import java.lang.reflect.Proxy;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.PolicyDeclaration;
import dev.stoma.internal.assembly.PolicyUse;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ReflectionUtils;

/**
 * What can be said of a condition before any policy has run.
 */
enum ConditionForecast {

	HOLDS, FAILS, THROWS, UNKNOWN;

	private static final Set<String> LATE_NAMES = Set.of("principal", "claim", "attr", "hasRole", "hasScope", "status",
			"responseHeader", "requestId");

	/** What a predicate may ask of the exchange and still be judged. */
	private static final Set<String> EARLY_METHODS = Set.of("request", "originalRequest", "route", "pathPattern",
			"param", "clientIp", "clientAddress", "isFromTrustedProxy");

	/** The policy, marked {@code runs}, {@code skipped} or {@code unknown}. */
	static Map<String, @Nullable Object> policy(PolicyUse use, GatewayExchange exchange) {
		PolicyDeclaration declaration = use.declaration();
		ConditionForecast when = (declaration.getWhen() != null) ? of(declaration.getWhen(), exchange) : HOLDS;
		ConditionForecast skip = (declaration.getSkip() != null) ? of(declaration.getSkip(), exchange) : FAILS;
		String whenText = "when: " + RouteViews.condition(declaration.getWhen());
		String skipText = "skip: " + RouteViews.condition(declaration.getSkip());
		if (when == FAILS) {
			return marked(use, "skipped", whenText);
		}
		if (when == THROWS || (when == HOLDS && skip == THROWS)) {
			return marked(use, "runs",
					((when == THROWS) ? whenText : skipText) + " throws, which never skips a policy");
		}
		if (skip == HOLDS) {
			return marked(use, "skipped", skipText);
		}
		if (when == UNKNOWN || skip == UNKNOWN) {
			return marked(use, "unknown", (when == UNKNOWN) ? whenText : skipText);
		}
		return marked(use, "runs", null);
	}

	private static Map<String, @Nullable Object> marked(PolicyUse use, String outcome, @Nullable String reason) {
		Map<String, @Nullable Object> view = RouteViews.policy(use);
		view.put("outcome", outcome);
		view.put("reason", reason);
		return view;
	}

	private static ConditionForecast of(Predicate<GatewayExchange> predicate, GatewayExchange exchange) {
		if (predicate instanceof Condition condition) {
			return Collections.disjoint(condition.names(), LATE_NAMES) ? test(condition, exchange) : UNKNOWN;
		}
		AtomicBoolean askedForMore = new AtomicBoolean();
		GatewayExchange early = (GatewayExchange) Proxy.newProxyInstance(GatewayExchange.class.getClassLoader(),
				new Class<?>[] { GatewayExchange.class }, (proxy, method, arguments) -> {
					if (!EARLY_METHODS.contains(method.getName())) {
						askedForMore.set(true);
						throw new IllegalStateException("This is known only when the request really runs");
					}
					return ReflectionUtils.invokeMethod(method, exchange, arguments);
				});
		ConditionForecast verdict = test(predicate, early);
		return askedForMore.get() ? UNKNOWN : verdict;
	}

	private static ConditionForecast test(Predicate<GatewayExchange> predicate, GatewayExchange exchange) {
		try {
			return predicate.test(exchange) ? HOLDS : FAILS;
		}
		catch (RuntimeException ex) {
			return THROWS;
		}
	}

}
