package dev.stoma.internal.policy.authorize;

import java.util.List;
import java.util.Map;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.Template;
import dev.stoma.internal.support.body.Json;
import dev.stoma.rules.Decision;
import dev.stoma.rules.Rule;
import dev.stoma.rules.RuleContext;
import dev.stoma.rules.RuleRegistry;
import dev.stoma.rules.Severity;
import dev.stoma.rules.Violation;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;
import reactor.core.publisher.Mono;

import org.springframework.core.env.Environment;

/** Runs {@code authorize}. */
public final class AuthorizeHandler implements Policy {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.auth.Authorize");

	private final Rule<GatewayExchange> rule;

	private final @Nullable Template tenant;

	private final boolean enforce;

	private final String name;

	private final RuleContext base;

	private final RuleRegistry registry;

	public AuthorizeHandler(Rule<GatewayExchange> rule, @Nullable Template tenant, boolean enforce,
			PolicyContext context) {
		this.rule = rule;
		this.tenant = tenant;
		this.enforce = enforce;
		this.name = context.name();
		this.registry = context.findBean(RuleRegistry.class).orElseGet(() -> RuleRegistry.of(List.of()));
		String profiles = context.findBean(Environment.class)
			.map((environment) -> String.join(",", environment.getActiveProfiles()))
			.orElse("");
		this.base = RuleContext.empty()
			.withClock(context.clock())
			.withEnvironment(profiles.isEmpty() ? null : profiles);
	}

	@Override
	public Policy forRoute(RouteContext context) {
		Rule<GatewayExchange> counted = this.registry.observe(this.name + "@" + context.route().id(), this.rule);
		return (exchange, chain) -> guard(counted, exchange, chain);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return guard(this.rule, exchange, chain);
	}

	private Mono<GatewayResponse> guard(Rule<GatewayExchange> rule, GatewayExchange exchange, PolicyChain chain) {
		RuleContext context = this.base.withUser(exchange.identity()).withRequestId(exchange.requestId());
		if (this.tenant != null) {
			String tenant = this.tenant.render(exchange);
			context = context.withTenant(tenant.isEmpty() ? null : tenant);
		}
		if (rule.isAsync()) {
			return rule.evaluateAsync(exchange, context).flatMap((decision) -> act(decision, exchange, chain));
		}
		return act(rule.evaluate(exchange, context), exchange, chain);
	}

	private Mono<GatewayResponse> act(Decision decision, GatewayExchange exchange, PolicyChain chain) {
		boolean passes = decision.isAllowed() || !this.enforce;
		String action = decision.isAllowed() ? "allowed" : (passes ? "audited" : "denied");
		exchange.trace(this.name, action, decision.violations().isEmpty() ? Map.of()
				: Map.of("violations", decision.violations().stream().map(AuthorizeHandler::describe).toList()));
		log(Level.WARN, "warns", decision.violations(Severity.WARNING), exchange);
		log(Level.INFO, "notes", decision.violations(Severity.INFO), exchange);
		if (!passes) {
			// The gateway renders this as it does any failed require, and logs what threw
			decision.require();
		}
		log(Level.WARN, "would deny", decision.violations(Severity.ERROR), exchange);
		for (Throwable error : decision.errors()) {
			logger.error("A rule of '{}' failed for request {} on route '{}'", this.name, exchange.requestId(),
					exchange.route().id(), error);
		}
		return chain.next(exchange);
	}

	private void log(Level level, String verb, List<Violation> violations, GatewayExchange exchange) {
		if (!violations.isEmpty()) {
			// As JSON, because a message may quote the client
			logger.atLevel(level)
				.log("Request {} on route '{}': '{}' {}: {}", exchange.requestId(), exchange.route().id(), this.name,
						verb, Json.text(violations.stream().map(AuthorizeHandler::describe).distinct().toList()));
		}
	}

	private static String describe(Violation violation) {
		return violation.severity() + " " + violation.code() + ": " + violation;
	}

}
