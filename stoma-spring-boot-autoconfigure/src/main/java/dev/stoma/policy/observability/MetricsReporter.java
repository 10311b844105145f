package dev.stoma.policy.observability;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.common.MicrometerSupport;
import dev.stoma.internal.policy.metrics.GatewayMeters;
import dev.stoma.internal.policy.metrics.MetricsReporterHandler;
import dev.stoma.internal.support.Leases;
import dev.stoma.spi.WithoutMdc;
import io.micrometer.core.instrument.MeterRegistry;
import org.jspecify.annotations.Nullable;

/**
 * Records each request in Micrometer meters, once its response has ended.
 */
@WithoutMdc
public final class MetricsReporter extends PolicySpec {

	/** Whether request durations are published with buckets, about 70 series each. */
	private boolean histogram;

	/** Whether each policy gets a timer. */
	private boolean perPolicy = true;

	/** The {@code MeterRegistry} to use in place of the application's. */
	private @Nullable Object registryBean;

	private MetricsReporter() {
		super("metrics-reporter", Priority.OBSERVABILITY);
	}

	/** A reporter to the application's registry. */
	public static MetricsReporter create() {
		return new MetricsReporter();
	}

	/** Sets whether request durations are published with buckets. */
	public MetricsReporter histogram(boolean histogram) {
		this.histogram = histogram;
		return this;
	}

	/** Sets whether each policy gets a timer. */
	public MetricsReporter perPolicy(boolean perPolicy) {
		this.perPolicy = perPolicy;
		return this;
	}

	/** Reports here in place of the application's registry. */
	public MetricsReporter registry(MeterRegistry registry) {
		this.registryBean = registry;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		if (!MicrometerSupport.isAvailable()) {
			throw context.fault("", "This policy needs Micrometer. Add " + MicrometerSupport.STARTER);
		}
		context.requireTimings();
		Leases.Lease<GatewayMeters> meters = GatewayMeters.lease(context, this.registryBean);
		context.onClose(meters);
		return new MetricsReporterHandler(meters.value(), this.histogram, this.perPolicy);
	}

}
