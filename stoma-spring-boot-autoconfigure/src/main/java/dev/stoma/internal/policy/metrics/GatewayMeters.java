package dev.stoma.internal.policy.metrics;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

import dev.stoma.Gateway;
import dev.stoma.PolicyContext;
import dev.stoma.RouteInfo;
import dev.stoma.internal.policy.common.MicrometerSupport;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.internal.support.Leases;
import io.micrometer.core.instrument.MeterRegistry;
import org.jspecify.annotations.Nullable;

/**
 * One gateway's meters in one registry. They outlive any one reporter, so that a reload
 * does not reset them.
 */
public final class GatewayMeters implements AutoCloseable {

	private static final Leases ALL = new Leases();

	final MeterRegistry registry;

	final Gateway gateway;

	final FailureLog failures = new FailureLog("Policy 'metrics-reporter'");

	private final Leases routes = new Leases();

	private volatile MeterLayout layout = new MeterLayout(Map.of(), false);

	/** The first route of the load that the layout is from. Each load makes its own. */
	private volatile @Nullable RouteInfo laidOutFor;

	private GatewayMeters(Gateway gateway, MeterRegistry registry) {
		this.gateway = gateway;
		this.registry = registry;
	}

	public static Leases.Lease<GatewayMeters> lease(PolicyContext context, @Nullable Object registryBean) {
		Object bean = (registryBean != null) ? registryBean : context.findBean(MeterRegistry.class)
			.orElseThrow(() -> context.fault("", "There is no MeterRegistry bean. Add " + MicrometerSupport.STARTER));
		if (!(bean instanceof MeterRegistry registry)) {
			throw context.fault("registry-bean", "Name a bean of type " + MeterRegistry.class.getName());
		}
		return ALL.take(List.of(context.gateway(), registry), () -> new GatewayMeters(context.gateway(), registry));
	}

	Leases.Lease<RouteMeters> route(String id) {
		return this.routes.take(id, () -> new RouteMeters(this, id));
	}

	/** Brings the meters into line with the routes now served, once for each load. */
	void followReload() {
		List<RouteInfo> served = this.gateway.routes();
		if (!served.isEmpty() && served.get(0) != this.laidOutFor) {
			layOut(this.routes.values(String.class, RouteMeters.class));
		}
	}

	private synchronized void layOut(Map<String, RouteMeters> all) {
		List<RouteInfo> served = this.gateway.routes();
		if (served.isEmpty() || served.get(0) == this.laidOutFor) {
			return;
		}
		MeterLayout next = MeterLayout.of(served);
		Map<String, Boolean> histograms = served.stream()
			.collect(Collectors.toMap(RouteInfo::id, MeterLayout::hasHistogram, Boolean::logicalOr));
		boolean changed = !next.equals(this.layout);
		all.forEach((id, route) -> route.layOut(changed, histograms.getOrDefault(id, false)));
		this.layout = next;
		this.laidOutFor = served.get(0);
	}

	MeterLayout layout() {
		return this.layout;
	}

	@Override
	public void close() {
		this.laidOutFor = null;
	}

}
