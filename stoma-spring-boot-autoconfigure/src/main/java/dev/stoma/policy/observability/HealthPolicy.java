package dev.stoma.policy.observability;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.health.HealthHandler;
import dev.stoma.internal.policy.health.HealthProbe;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;

import org.springframework.http.HttpMethod;

/**
 * Answers with the gateway's health, and optionally that of its upstreams. The route
 * needs no upstream. Actuator's own health is not affected.
 */
@WithoutMdc
public final class HealthPolicy extends PolicySpec {

	private static final Set<String> METHODS = Set.of("HEAD", "GET", "OPTIONS", "POST");

	/** URLs to probe, all at once. Only a 2xx passes. */
	private List<String> upstreamProbes = List.of();

	/** The method of a probe. */
	private String probeMethod = "HEAD";

	/** How long one probe may take. */
	private Duration probeTimeout = Duration.ofSeconds(5);

	/**
	 * How long a round's results are reused. With 0, only concurrent callers share it.
	 */
	private Duration cacheTtl = Duration.ofSeconds(5);

	/** Whether the answer lists each probe's result. */
	private boolean includeUpstreamStatus;

	/** The status when every probe fails. */
	private int unhealthyStatusCode = 503;

	private HealthPolicy() {
		super("health", Priority.TERMINAL);
	}

	/** A health answer that probes nothing. */
	public static HealthPolicy create() {
		return new HealthPolicy();
	}

	/** Sets the URLs to probe. */
	public HealthPolicy upstreamProbes(String... urls) {
		this.upstreamProbes = List.of(urls);
		return this;
	}

	/** Sets the method of a probe. */
	public HealthPolicy probeMethod(String probeMethod) {
		this.probeMethod = probeMethod;
		return this;
	}

	/** Sets how long one probe may take. */
	public HealthPolicy probeTimeout(Duration probeTimeout) {
		this.probeTimeout = probeTimeout;
		return this;
	}

	/** Sets how long a round's results are reused. */
	public HealthPolicy cacheTtl(Duration cacheTtl) {
		this.cacheTtl = cacheTtl;
		return this;
	}

	/** Sets whether the answer lists each probe's result. */
	public HealthPolicy includeUpstreamStatus(boolean includeUpstreamStatus) {
		this.includeUpstreamStatus = includeUpstreamStatus;
		return this;
	}

	/** Sets the status when every probe fails. */
	public HealthPolicy unhealthyStatusCode(int unhealthyStatusCode) {
		this.unhealthyStatusCode = unhealthyStatusCode;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		String method = this.probeMethod.trim().toUpperCase(Locale.ROOT);
		context.check(METHODS.contains(method), "probe-method", "Must be HEAD, GET, OPTIONS or POST");
		OptionChecks.positive(context::check, "probe-timeout", this.probeTimeout);
		OptionChecks.notNegative(context::check, "cache-ttl", this.cacheTtl);
		OptionChecks.status(context::check, "unhealthy-status-code", this.unhealthyStatusCode);
		context.declareTerminal();
		if (this.upstreamProbes.isEmpty()) {
			HealthPolicy defaults = new HealthPolicy();
			String problem = "Has no effect without upstream-probes. List the URLs to probe, or remove it";
			context.doubtUnless(method.equals(defaults.probeMethod), "probe-method", problem);
			context.doubtUnless(this.probeTimeout.equals(defaults.probeTimeout), "probe-timeout", problem);
			context.doubtUnless(this.unhealthyStatusCode == defaults.unhealthyStatusCode, "unhealthy-status-code",
					problem);
		}
		List<HealthProbe> probes = new ArrayList<>();
		for (int i = 0; i < this.upstreamProbes.size(); i++) {
			HealthProbe probe = HealthProbe.of(this.upstreamProbes.get(i), context.webClient(),
					HttpMethod.valueOf(method), this.probeTimeout);
			context.check(probe != null, "upstream-probes", "Entry " + (i + 1) + " is not an http or https URL");
			if (probe != null) {
				probes.add(probe);
			}
		}
		return new HealthHandler(probes, context.clock(), this.cacheTtl, this.includeUpstreamStatus,
				this.unhealthyStatusCode);
	}

}
