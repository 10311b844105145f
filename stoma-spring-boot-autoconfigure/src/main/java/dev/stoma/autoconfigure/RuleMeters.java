package dev.stoma.autoconfigure;

import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import org.jspecify.annotations.Nullable;

import dev.stoma.rules.DecisionEvent;
import dev.stoma.rules.Outcome;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.event.EventListener;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Counts and times decisions. */
final class RuleMeters implements SmartInitializingSingleton {

	private final ObjectProvider<MeterRegistry> provider;

	private final Map<Series, Timer> timers = new ConcurrentHashMap<>();

	private volatile @Nullable MeterRegistry registry;

	RuleMeters(ObjectProvider<MeterRegistry> provider) {
		this.provider = provider;
	}

	@Override
	public void afterSingletonsInstantiated() {
		this.registry = this.provider.getIfUnique();
	}

	// First, so that another listener's exception cannot lose a count
	@EventListener
	@Order(Ordered.HIGHEST_PRECEDENCE)
	void count(DecisionEvent event) {
		MeterRegistry registry = this.registry;
		if (registry != null) {
			this.timers
				.computeIfAbsent(new Series(event.id(), event.decision().outcome()), (series) -> series.timer(registry))
				.record(event.duration());
		}
	}

	private record Series(String rule, Outcome outcome) {

		Timer timer(MeterRegistry registry) {
			return Timer.builder("gateway.rule.decisions")
				.description("Decisions of registered rules and authorize policies")
				.tag("rule", this.rule)
				.tag("outcome", this.outcome.name().toLowerCase(Locale.ROOT))
				.register(registry);
		}

	}

}
