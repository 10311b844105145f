package dev.stoma.internal.upstream;

import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;

import dev.stoma.GatewayExchange;
import dev.stoma.Template;
import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.RendezvousHash;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Picks among a fixed pool of addresses.
 */
final class Balancer implements Targets {

	/** Holds the addresses that earlier attempts of an exchange were sent to. */
	private static final String TRIED = Balancer.class.getName() + ".tried";

	private final List<Target> targets;

	private final UpstreamOptions.Balance mode;

	private final @Nullable Template hashKey;

	private final Clock clock;

	private final @Nullable Ejection ejection;

	private final @Nullable StickyCookie sticky;

	private final Map<Target, long[]> credit = new IdentityHashMap<>();

	Balancer(List<Target> targets, UpstreamOptions.Balance mode, @Nullable Template hashKey, Clock clock,
			@Nullable Ejection ejection, @Nullable StickyCookie sticky) {
		this.ejection = ejection;
		this.sticky = sticky;
		this.targets = targets;
		this.mode = mode;
		this.hashKey = hashKey;
		this.clock = clock;
		targets.forEach((target) -> this.credit.put(target, new long[1]));
	}

	@Override
	public Mono<Choice> choose(GatewayExchange exchange, Set<Target> refused) {
		long now = this.clock.millis();
		List<?> tried = (exchange.attribute(TRIED) instanceof List<?> list) ? list : List.of();
		List<Target> candidates = preferring(this.targets, (target) -> !refused.contains(target));
		if (refused.contains(candidates.get(0))) {
			return Mono.empty();
		}
		candidates = preferring(preferring(candidates, (target) -> target.isAvailable(now)),
				(target) -> !tried.contains(target));
		ConnectionSignIn signIn = ConnectionSignIn.current(Exchange.of(exchange));
		Target chosen = pick(
				(signIn != null) ? preferring(candidates, (target) -> signIn.wasAt(target.pool.origin())) : candidates,
				exchange);
		List<Object> triedNow = new ArrayList<>(tried);
		triedNow.add(chosen);
		exchange.attribute(TRIED, triedNow);
		return Mono.just((this.ejection == null && this.sticky == null) ? chosen
				: new PoolChoice(chosen, Exchange.of(exchange), this.ejection, this.sticky));
	}

	/** The targets that pass the test, or all of them if none does. */
	private static List<Target> preferring(List<Target> targets, Predicate<Target> test) {
		List<Target> passed = new ArrayList<>(targets.size());
		for (Target target : targets) {
			if (test.test(target)) {
				passed.add(target);
			}
		}
		return passed.isEmpty() ? targets : passed;
	}

	private Target pick(List<Target> candidates, GatewayExchange exchange) {
		Target pinned = (this.sticky != null) ? this.sticky.pinned(Exchange.of(exchange)) : null;
		if (pinned != null && candidates.contains(pinned)) {
			return pinned;
		}
		String key = (this.hashKey != null) ? this.hashKey.render(exchange) : "";
		if (!key.isEmpty()) {
			long hash = RendezvousHash.hash(key);
			return Collections.max(candidates, Comparator
				.comparingDouble((target) -> RendezvousHash.score(hash, target.url.toString(), target.weight)));
		}
		if (this.mode == UpstreamOptions.Balance.LEAST_REQUESTS) {
			double least = candidates.stream().mapToDouble(Balancer::load).min().orElse(0);
			return roundRobin(preferring(candidates, (target) -> load(target) <= least));
		}
		return roundRobin(candidates);
	}

	private static double load(Target target) {
		return (double) target.inFlight.get() / target.weight;
	}

	/** Smooth weighted round robin: a heavy address's turns are spread, not bunched. */
	private synchronized Target roundRobin(List<Target> candidates) {
		Target best = candidates.get(0);
		long total = 0;
		for (Target target : candidates) {
			total += target.weight;
			creditOf(target)[0] += target.weight;
			best = (creditOf(target)[0] > creditOf(best)[0]) ? target : best;
		}
		creditOf(best)[0] -= total;
		return best;
	}

	private long[] creditOf(Target target) {
		return Objects.requireNonNull(this.credit.get(target));
	}

	@Override
	public Collection<Target> all() {
		return this.targets;
	}

}
