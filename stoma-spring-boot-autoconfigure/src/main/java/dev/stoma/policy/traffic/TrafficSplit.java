package dev.stoma.policy.traffic;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.routing.TrafficSplitHandler;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code traffic-split} policy: shares requests among upstreams by weight, as for a
 * canary release. Each target has cache entries and a circuit of its own.
 */
@WithoutMdc
public final class TrafficSplit extends PolicySpec {

	/** The targets by name. */
	private Map<String, Target> targets = new LinkedHashMap<>();

	/**
	 * A template. Requests with the same value get the same target, on every gateway. If
	 * it is empty, the target is picked at random by weight.
	 */
	private @Nullable Template key;

	private TrafficSplit() {
		super("traffic-split", Priority.ROUTING);
	}

	/** A split with no targets yet. */
	public static TrafficSplit create() {
		return new TrafficSplit();
	}

	/** Adds a target; a null upstream stands for the route's own. */
	public TrafficSplit target(String name, int weight, @Nullable Upstream upstream) {
		Target target = new Target();
		target.weight = weight;
		target.upstream = upstream;
		this.targets.put(name, target);
		return this;
	}

	/** Sets the {@link Template} whose value keeps a caller with one target. */
	public TrafficSplit key(String template) {
		this.key = Template.of(template);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.check(this.targets.size() > 1, "targets", "List at least two targets, each with a weight");
		List<TrafficSplitHandler.Share> shares = new ArrayList<>();
		this.targets.forEach((name, target) -> {
			context.check(!name.isBlank(), "targets", "Each target needs a name");
			int weight = Objects.requireNonNullElse(target.weight, -1);
			context.check(weight >= 0, "targets." + name + ".weight", "Give the target's share, 0 or more");
			Upstream upstream = (target.upstream != null) ? context.routingTarget(name, target.upstream) : null;
			if (weight > 0) {
				shares.add(new TrafficSplitHandler.Share(name, weight, upstream));
			}
		});
		context.check(this.targets.isEmpty() || !shares.isEmpty(), "targets", "At least one weight must be above 0");
		if (this.targets.values().stream().allMatch((target) -> target.upstream != null)) {
			context.declareTerminal();
		}
		return new TrafficSplitHandler(List.copyOf(shares), this.key);
	}

	private static final class Target {

		/** The target's share of the requests. With 0 it gets none. */
		private @Nullable Integer weight;

		/**
		 * A URL, the name of an entry in stoma.upstreams, or a map of upstream options.
		 * By default, the route's own upstream.
		 */
		private @Nullable Upstream upstream;

	}

}
