package dev.stoma.policy.transform;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

/**
 * Stores values that later policies read with {@code attr('name')}. A null value removes
 * the attribute.
 */
public final class AssignAttributes extends PolicySpec {

	private static final Set<String> BUILT_IN = Set.of("routing.rule", "routing.target", "geo.country",
			"callout.status", "method.original", "timeout.deadline", "retry.count", "circuit.state", "latency.injected",
			"metrics.tags");

	/** Templates by attribute name, set in order; each sees those before it. */
	private Map<String, Template> attributes = new LinkedHashMap<>();

	/** Gives further attributes, which are set afterwards. */
	private @Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> attributesBean;

	private AssignAttributes() {
		super("assign-attributes", Priority.REQUEST_TRANSFORM);
	}

	/** A policy that sets nothing yet. */
	public static AssignAttributes create() {
		return new AssignAttributes();
	}

	/** Sets an attribute from a {@link Template}. */
	public AssignAttributes attribute(String name, Object template) {
		this.attributes.put(name, Template.of(template));
		return this;
	}

	/** Sets the attributes that a function gives, after the others. */
	public AssignAttributes attributes(Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> source) {
		this.attributesBean = source;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Map<String, Template> templates = new LinkedHashMap<>(this.attributes);
		var bean = this.attributesBean;
		templates.keySet()
			.forEach((name) -> context.check(!BUILT_IN.contains(name), "attributes." + name, taken(name)));
		return (exchange, chain) -> {
			templates.forEach((name, template) -> exchange.attribute(name, template.value(exchange)));
			return (bean == null) ? chain.next(exchange)
					: bean.apply(exchange).doOnNext((values) -> assign(values, exchange)).then(chain.next(exchange));
		};
	}

	private static void assign(Map<String, ?> values, GatewayExchange exchange) {
		values.keySet().forEach((name) -> Assert.state(!BUILT_IN.contains(name), () -> taken(name)));
		values.forEach(exchange::attribute);
	}

	private static String taken(String name) {
		return "A built-in policy sets the attribute '" + name + "'. Choose another name";
	}

}
