package dev.stoma.policy.resilience;

import java.time.Clock;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Function;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Priority;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.Leases;
import dev.stoma.internal.support.options.InlineDefault;
import dev.stoma.internal.support.options.OptionChecks;
import io.github.resilience4j.bulkhead.Bulkhead;
import io.github.resilience4j.bulkhead.BulkheadConfig;
import io.github.resilience4j.bulkhead.BulkheadRegistry;
import org.jspecify.annotations.Nullable;

/**
 * The {@code bulkhead} policy: caps the requests in flight on this gateway, and refuses
 * the rest at once.
 */
public final class BulkheadPolicy extends KeyedSpec<BulkheadPolicy> {

	@InlineDefault("max-concurrent-calls")
	private static final int MAX_CONCURRENT_CALLS = 100;

	/** The most requests in flight. 100 unless {@code instance} is given. */
	private @Nullable Integer maxConcurrentCalls;

	/** An instance under {@code resilience4j.bulkhead}, shared by all who name it. */
	private @Nullable String instance;

	/** The status of a refusal. */
	private int statusCode = 503;

	/** The {@code Retry-After} of a refusal, rounded up to seconds. */
	private Duration retryAfter = Duration.ofSeconds(1);

	private BulkheadPolicy() {
		super("bulkhead", Priority.BULKHEAD);
	}

	/** A cap of 100 requests in flight. */
	public static BulkheadPolicy create() {
		return new BulkheadPolicy();
	}

	/** A cap of this many requests in flight. */
	public static BulkheadPolicy of(int maxConcurrentCalls) {
		return create().maxConcurrentCalls(maxConcurrentCalls);
	}

	/** Sets the most requests in flight. */
	public BulkheadPolicy maxConcurrentCalls(int maxConcurrentCalls) {
		this.maxConcurrentCalls = maxConcurrentCalls;
		return this;
	}

	/** Uses the permits of an instance under {@code resilience4j.bulkhead}. */
	public BulkheadPolicy instance(String instance) {
		this.instance = instance;
		return this;
	}

	/** Sets the status of a refusal. */
	public BulkheadPolicy statusCode(int statusCode) {
		this.statusCode = statusCode;
		return this;
	}

	/** Sets the {@code Retry-After} of a refusal. */
	public BulkheadPolicy retryAfter(Duration retryAfter) {
		this.retryAfter = retryAfter;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OptionChecks.range(context::check, "max-concurrent-calls", this.maxConcurrentCalls, 1, Integer.MAX_VALUE);
		OptionChecks.errorStatus(context::check, "status-code", this.statusCode);
		OptionChecks.notNegative(context::check, "retry-after", this.retryAfter);
		InstanceOptions.leftToInstance(context, this.instance, "max-concurrent-calls", this.maxConcurrentCalls);
		Keys keys = keys(context, (exchange) -> null);
		int status = this.statusCode;
		String seconds = Long.toString((this.retryAfter.toMillis() + 999) / 1000);
		return new PerRoute<KeyedInstances<Bulkhead>>(pools(context),
				(pools, route) -> new ConcurrencyLimit(pools, keys, status, seconds));
	}

	private Function<RouteContext, Leases.Lease<KeyedInstances<Bulkhead>>> pools(PolicyContext context) {
		BulkheadRegistry registry = context.bean(BulkheadRegistry.class);
		Catalog<Bulkhead, BulkheadConfig> catalog = new Catalog<>(context, registry, registry::bulkhead, Bulkhead::of);
		Clock clock = context.clock();
		if (this.instance != null) {
			Bulkhead named = catalog.configured(context, this.instance.trim(), "bulkhead",
					registry.getAllBulkheads().stream().map(Bulkhead::getName));
			context.check(named.getBulkheadConfig().getMaxWaitDuration().isZero(), "instance",
					"Its max-wait-duration must be 0: waiting for a permit would block an event loop");
			return (route) -> catalog.share(named.getName(), () -> split(PerRoute.unowned(named), catalog, clock));
		}
		BulkheadConfig config = BulkheadConfig.custom()
			.maxConcurrentCalls(Objects.requireNonNullElse(this.maxConcurrentCalls, MAX_CONCURRENT_CALLS))
			.maxWaitDuration(Duration.ZERO)
			.fairCallHandlingStrategyEnabled(false)
			.build();
		return (route) -> {
			KeyedInstances<Bulkhead> pools = split(catalog.add(Catalog.inlineName(route), config), catalog, clock);
			return new Leases.Lease<>(pools, pools::close);
		};
	}

	private static KeyedInstances<Bulkhead> split(Leases.Lease<Bulkhead> common,
			Catalog<Bulkhead, BulkheadConfig> catalog, Clock clock) {
		Bulkhead model = common.value();
		return new KeyedInstances<>(common, (key) -> catalog.addKeyed(model.getName(), key, model.getBulkheadConfig()),
				(pool) -> pool.getMetrics().getAvailableConcurrentCalls() < pool.getMetrics()
					.getMaxAllowedConcurrentCalls(),
				clock);
	}

}
