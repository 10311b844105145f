package dev.stoma.internal.policy.assign;

import java.util.Map;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

/** Runs {@code assign-attributes}: the templates in order, then the bean. */
public record AssignAttributesHandler(Map<String, Template> templates,
		@Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> bean) implements Policy {

	public static final Set<String> BUILT_IN = Set.of("routing.rule", "routing.target", "geo.country", "callout.status",
			"method.original", "timeout.deadline", "retry.count", "circuit.state", "latency.injected", "metrics.tags",
			"client.certificate");

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		this.templates.forEach((name, template) -> exchange.attribute(name, template.value(exchange)));
		return (this.bean == null) ? chain.next(exchange)
				: this.bean.apply(exchange).doOnNext((values) -> assign(values, exchange)).then(chain.next(exchange));
	}

	private static void assign(Map<String, ?> values, GatewayExchange exchange) {
		values.keySet().forEach((name) -> Assert.state(!BUILT_IN.contains(name), () -> taken(name)));
		values.forEach(exchange::attribute);
	}

	public static String taken(String name) {
		return "A built-in policy sets the attribute '" + name + "'. Choose another name";
	}

}
