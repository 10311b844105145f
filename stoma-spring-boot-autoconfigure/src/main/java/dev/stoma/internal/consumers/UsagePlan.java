package dev.stoma.internal.consumers;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;

/**
 * What a consumer may use.
 *
 * @param name the plan's name
 * @param rate how fast, or null for no limit
 * @param quota how much
 * @param routes the ids of its routes and scopes, or null for all
 */
public record UsagePlan(String name, @Nullable Rate rate, PeriodQuota quota, @Nullable Set<String> routes) {

	private static final Duration MAX_WINDOW = Duration.ofDays(366);

	/** Lua counts in doubles, which are exact up to here. */
	private static final long MAX_QUOTA = 1_000_000_000_000_000L;

	/** Checks the options. After a fault the result must not be served. */
	public static UsagePlan of(String name, PlanOptions options, OptionChecks.Faults faults) {
		faults.check(Names.isValid(name), "", Names.RULE);
		List<String> routes = options.routes;
		faults.check(routes == null || !routes.isEmpty(), "routes",
				"List at least one route. For all routes, leave this out");
		return new UsagePlan(name, (options.rate != null) ? rate(options.rate, faults) : null,
				(options.quota != null) ? quota(options.quota, faults) : PeriodQuota.UNLIMITED,
				(routes != null) ? new LinkedHashSet<>(routes.stream().map(String::strip).toList()) : null);
	}

	private static Rate rate(PlanOptions.RateOptions options, OptionChecks.Faults faults) {
		int max = Objects.requireNonNullElse(options.max, 0);
		faults.check(max > 0, "rate.max", "Give the number of requests allowed in a window, at least 1");
		faults.check(options.window.toMillis() >= 1 && options.window.compareTo(MAX_WINDOW) <= 0, "rate.window",
				"Must be from 1ms to 366d");
		return new Rate(max, options.window);
	}

	private static PeriodQuota quota(PlanOptions.QuotaOptions options, OptionChecks.Faults faults) {
		long max = Objects.requireNonNullElse(options.max, 0L);
		faults.check(max > 0 && max <= MAX_QUOTA, "quota.max",
				"Give the number of requests allowed in a period, from 1 to 10^15");
		faults.check(options.per != null, "quota.per", "Give hour, day or month");
		ZoneId zone = ZoneOffset.UTC;
		try {
			zone = ZoneId.of(options.zone.strip());
		}
		catch (DateTimeException ex) {
			faults.check(false, "quota.zone", "Give a time zone, such as UTC or Europe/Paris");
		}
		return new PeriodQuota(max, Objects.requireNonNullElse(options.per, QuotaPeriod.MONTH), zone);
	}

	/** Whether the plan lists the route, or a scope around it. */
	public boolean covers(String routeId) {
		if (this.routes == null || this.routes.contains(routeId)) {
			return true;
		}
		int dot = routeId.lastIndexOf('.');
		return dot > 0 && covers(routeId.substring(0, dot));
	}

	/** The plan as a file would hold it. */
	public Map<String, Object> toDocument() {
		Map<String, Object> document = new LinkedHashMap<>();
		if (this.rate != null) {
			long millis = this.rate.window().toMillis();
			Map<String, Object> rate = new LinkedHashMap<>();
			rate.put("max", this.rate.max());
			rate.put("window", (millis % 1000 == 0) ? millis / 1000 + "s" : millis + "ms");
			document.put("rate", rate);
		}
		if (this.quota.isLimited()) {
			Map<String, Object> quota = new LinkedHashMap<>();
			quota.put("max", this.quota.max());
			quota.put("per", this.quota.per().text());
			quota.put("zone", this.quota.zone().getId());
			document.put("quota", quota);
		}
		if (this.routes != null) {
			document.put("routes", List.copyOf(this.routes));
		}
		return document;
	}

	/** So many requests in a window. */
	public record Rate(int max, Duration window) {
	}

}
