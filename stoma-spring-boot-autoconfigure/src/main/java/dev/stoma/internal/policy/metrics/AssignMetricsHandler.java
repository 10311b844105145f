package dev.stoma.internal.policy.metrics;

import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.common.ExtraFields;
import dev.stoma.spi.RequestObserver;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

/**
 * Runs {@code assign-metrics}.
 */
public final class AssignMetricsHandler implements RequestObserver {

	private static final String TAGS = "metrics.tags";

	private static final String PENDING = Pending.class.getName();

	private static final int MAX_LENGTH = 200;

	/** The values that each tag has had. */
	private final Map<String, Set<String>> seen = new LinkedHashMap<>();

	private final ExtraFields fields;

	private final int maxValues;

	public AssignMetricsHandler(Set<String> names, ExtraFields fields, int maxValues) {
		names.forEach((name) -> this.seen.put(name, ConcurrentHashMap.newKeySet()));
		this.fields = fields;
		this.maxValues = maxValues;
	}

	/** The tags of an exchange whose response has ended. */
	static Map<?, ?> tags(GatewayExchange exchange, @Nullable GatewayResponse response) {
		if (exchange.attribute(PENDING) instanceof Pending pending) {
			exchange.attribute(PENDING, null);
			Map<Object, Object> tags = new LinkedHashMap<>(tags(exchange, response));
			pending.assigners().forEach((assigner, seenBy) -> assigner.assign(tags, seenBy, response));
			exchange.attribute(TAGS, Collections.unmodifiableMap(tags));
		}
		return (exchange.attribute(TAGS) instanceof Map<?, ?> tags) ? tags : Map.of();
	}

	@Override
	public Policy forRoute(RouteContext context) {
		MeterLayout.declareTags(context.route(), this.seen.keySet());
		return this;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Map<AssignMetricsHandler, GatewayExchange> assigners = new LinkedHashMap<>(
				(exchange.attribute(PENDING) instanceof Pending outer) ? outer.assigners() : Map.of());
		assigners.put(this, exchange);
		exchange.attribute(PENDING, new Pending(assigners));
		exchange.onEnd((completion) -> tags(exchange, completion.response()));
		// A response ends before its exchange, whose hooks can then read the attribute.
		return chain.next(exchange).doOnNext((response) -> response.onEnd((signal) -> {
			if (signal != SignalType.CANCEL) {
				tags(exchange, response);
			}
		}));
	}

	private void assign(Map<Object, Object> tags, GatewayExchange exchange, @Nullable GatewayResponse response) {
		Map<String, @Nullable Object> values = this.fields.values(exchange, response);
		this.seen.forEach((name, known) -> tags.put(name, bounded(text(values.get(name)), known)));
	}

	private static String text(@Nullable Object value) {
		String text = (value instanceof Collection<?> items)
				? items.stream().map(String::valueOf).collect(Collectors.joining(",")) : Objects.toString(value, "");
		return (text.codePointCount(0, text.length()) > MAX_LENGTH)
				? text.substring(0, text.offsetByCodePoints(0, MAX_LENGTH)) : text;
	}

	private String bounded(String value, Set<String> known) {
		if (value.isBlank()) {
			return "unknown";
		}
		if (known.contains(value)) {
			return value;
		}
		synchronized (this) {
			if (known.size() < this.maxValues) {
				known.add(value);
			}
		}
		return known.contains(value) ? value : "other";
	}

	/** The policies whose tags are yet to be worked out, outermost first. */
	private record Pending(Map<AssignMetricsHandler, GatewayExchange> assigners) {
	}

}
