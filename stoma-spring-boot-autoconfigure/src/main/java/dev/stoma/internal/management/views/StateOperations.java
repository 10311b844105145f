package dev.stoma.internal.management.views;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.GatewayException;
import dev.stoma.policy.resilience.CircuitStatus;
import dev.stoma.policy.resilience.Circuits;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CachePurger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.beans.factory.BeanFactory;

/**
 * Work on circuits and the cache. It blocks; the stores bound the wait.
 */
public final class StateOperations {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private final BeanFactory beans;

	private final Gateway gateway;

	public StateOperations(BeanFactory beans, Gateway gateway) {
		this.beans = beans;
		this.gateway = gateway;
	}

	public List<Map<String, @Nullable Object>> circuits() {
		return this.beans.getBeanProvider(Circuits.class)
			.stream()
			.flatMap((circuits) -> circuits.list().stream())
			.map(StateOperations::view)
			.toList();
	}

	private static Map<String, @Nullable Object> view(CircuitStatus circuit) {
		Map<String, @Nullable Object> view = new LinkedHashMap<>();
		view.put("name", circuit.name());
		view.put("routes", circuit.routes());
		view.put("key", circuit.key());
		view.put("state", circuit.state().toString());
		view.put("failures", circuit.failures());
		view.put("openUntil", Objects.toString(circuit.openUntil(), null));
		view.put("shared", circuit.isShared());
		return view;
	}

	public void resetCircuit(String name) {
		Circuits circuits = this.beans.getBeanProvider(Circuits.class).getIfAvailable();
		if (circuits == null || !Boolean.TRUE.equals(circuits.reset(name).block())) {
			throw new GatewayException(404, "not_found", "There is no circuit '" + name + "'");
		}
	}

	public Map<String, Object> purge(@Nullable Object route, @Nullable Object key, @Nullable Object glob,
			@Nullable Object tag, @Nullable Object all) {
		CacheFilter filter = CacheFilter.all()
			.route(single("route", route))
			.key(single("key", key))
			.glob(single("glob", glob))
			.tag(single("tag", tag));
		String everything = Objects.requireNonNullElse(single("all", all), "false");
		TrialRequest.require(everything.matches("(?i)true|false"), "'all' must be true or false");
		TrialRequest.require(
				Boolean.parseBoolean(everything) || Stream.of(route, key, glob, tag).anyMatch(Objects::nonNull),
				"Give route, key, glob or tag; or all=true to purge everything");
		if (route != null && this.gateway.routes().stream().noneMatch((known) -> known.id().equals(route))) {
			throw new GatewayException(404, "not_found", "There is no route '" + route + "'");
		}
		try {
			return Map.of("purged", this.beans.getBean(CachePurger.class).purge(filter).blockOptional().orElse(0L));
		}
		catch (RuntimeException ex) {
			logger.warn("Could not purge the cache", ex);
			throw new GatewayException(503, "store_unavailable",
					"The cache store failed, so some entries may remain. The log has the cause");
		}
	}

	/** An empty value is refused, since ignoring it would purge more than was meant. */
	private static @Nullable String single(String name, @Nullable Object value) {
		TrialRequest.require(value == null || (value instanceof String text && !text.isEmpty()),
				"Give '" + name + "' once, with a value");
		return (String) value;
	}

}
