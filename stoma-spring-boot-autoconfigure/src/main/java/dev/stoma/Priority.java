package dev.stoma;

/**
 * The phases of a route. Lower values run first, and so see the response last.
 */
public final class Priority {

	/** Logs and metrics, which must see every outcome. */
	public static final int OBSERVABILITY = 0;

	/** Filters on the client's address. */
	public static final int IP_FILTER = 1;

	/** CORS, outside the guards so that browsers can read their refusals. */
	public static final int CORS = 4;

	/** Checks that need no identity. */
	public static final int GUARD = 5;

	/** Who is calling. */
	public static final int AUTHENTICATION = 10;

	/** What the caller may do. */
	public static final int AUTHORIZATION = 15;

	/** Quotas. */
	public static final int RATE_LIMIT = 20;

	/** Calls to other services that admit or enrich a request. */
	public static final int CALLOUT = 25;

	/** Checks on the body. */
	public static final int VALIDATION = 26;

	/** The choice of upstream. */
	public static final int ROUTING = 28;

	/** The cache. What lies inside does not run on a hit. */
	public static final int CACHE = 40;

	/** Edits to the request. */
	public static final int REQUEST_TRANSFORM = 50;

	/** Answers in place of a failure. */
	public static final int FALLBACK = 60;

	/** Circuit breakers. */
	public static final int CIRCUIT_BREAKER = 70;

	/** Limits on concurrency. */
	public static final int BULKHEAD = 80;

	/** The deadline over all attempts. */
	public static final int TIMEOUT = 85;

	/** Retries. What lies inside runs for each attempt. */
	public static final int RETRY = 90;

	/** Edits to the upstream's response. */
	public static final int RESPONSE_TRANSFORM = 92;

	/** Last touches to the upstream call. */
	public static final int PROXY = 95;

	/** A policy that states no priority. */
	public static final int DEFAULT = 100;

	/** Policies that answer in place of the upstream. */
	public static final int TERMINAL = 999;

	private Priority() {
	}

}
