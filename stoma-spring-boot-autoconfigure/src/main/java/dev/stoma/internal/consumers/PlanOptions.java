package dev.stoma.internal.consumers;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/** A plan as YAML describes it. */
public final class PlanOptions {

	/** How fast a consumer may call. */
	public @Nullable RateOptions rate;

	/** How much a consumer may call in a calendar period. */
	public @Nullable QuotaOptions quota;

	/** The ids of the routes and scopes that the plan covers. By default, all. */
	public @Nullable List<String> routes;

	/** So many requests in a window. */
	public static final class RateOptions {

		/** Requests allowed in a window. */
		public @Nullable Integer max;

		/** The time in which they all come back. */
		public Duration window = Duration.ofSeconds(60);

	}

	/** So many requests in a calendar period. */
	public static final class QuotaOptions {

		/** Requests allowed in a period. */
		public @Nullable Long max;

		/** The calendar period. */
		public @Nullable QuotaPeriod per;

		/** The time zone whose calendar counts, such as Europe/Paris. */
		public String zone = "UTC";

	}

}
