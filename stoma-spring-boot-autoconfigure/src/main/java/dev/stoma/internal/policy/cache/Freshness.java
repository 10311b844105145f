package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.Set;

import io.netty.handler.codec.http.HttpHeaderNames;

/**
 * How long a response may be reused, and for whom (RFC 9111, 4.2; RFC 5861). Times are in
 * milliseconds.
 *
 * @param lifetime the age up to which it is fresh
 * @param stated whether the response gave the lifetime itself
 * @param bornAt the moment at which its age was zero
 * @param noCache whether each reuse needs validation
 * @param mayBeStale whether it may ever be served stale
 * @param shareable whether it may be stored and reused despite credentials
 * @param staleWhileRevalidate how long it may be served stale during a refresh
 * @param staleIfError how long it may be served stale in place of an error
 */
public record Freshness(long lifetime, boolean stated, long bornAt, boolean noCache, boolean mayBeStale,
		boolean shareable, long staleWhileRevalidate, long staleIfError) {

	private static final long KEEP_TO_VALIDATE = Duration.ofHours(1).toMillis();

	/** For clients that accept a stale response. */
	private static final long KEEP_PAST_EXPIRY = Duration.ofMinutes(1).toMillis();

	private static final long LONGEST_HEURISTIC = Duration.ofDays(1).toMillis();

	private static final long KEEP_AT_MOST = Duration.ofDays(366).toMillis();

	static Freshness of(ResponseHead head, Defaults defaults) {
		CacheControl control = head.control();
		boolean eligible = defaults.statuses().contains(head.status());
		long stated = statedLifetime(head, eligible);
		boolean revalidated = control.has("must-revalidate") || control.has("s-maxage");
		boolean noCache = control.isNoCache() || control.uncachedFields().stream().anyMatch(StoredHeaders::isEssential);
		// With no lifetime, must-revalidate is meant to stop reuse, not to allow it.
		boolean shareable = control.has("public") || (revalidated && stated != CacheControl.ABSENT);
		return new Freshness((stated != CacheControl.ABSENT) ? stated : assumedLifetime(head, defaults),
				stated != CacheControl.ABSENT, head.responseTime() - initialAge(head), noCache,
				!noCache && !revalidated && !control.has("proxy-revalidate"), shareable,
				orElse(control.millis("stale-while-revalidate"), defaults.staleWhileRevalidate()),
				orElse(control.millis("stale-if-error"), defaults.staleIfError()));
	}

	private static long statedLifetime(ResponseHead head, boolean eligible) {
		String timeout = head.headers().get(StoredHeaders.TIMEOUT);
		if (timeout != null && eligible) {
			return CacheTimeouts.parse(timeout);
		}
		long maxAge = orElse(head.control().millis("s-maxage"), head.control().millis("max-age"));
		String expires = head.headers().get(HttpHeaderNames.EXPIRES);
		if (maxAge != CacheControl.ABSENT || expires == null) {
			return maxAge;
		}
		long end = HttpDates.parse(expires, head.responseTime());
		return (end == HttpDates.INVALID) ? 0 : Math.min(CacheControl.FOREVER, Math.max(0, end - head.date()));
	}

	/** The lifetime of a response that states none (RFC 9111, 4.2.2). */
	private static long assumedLifetime(ResponseHead head, Defaults defaults) {
		long modified = defaults.heuristic() ? HttpDates.parse(head.lastModified(), head.responseTime())
				: HttpDates.INVALID;
		if (modified != HttpDates.INVALID && defaults.covers(head)) {
			return Math.min(LONGEST_HEURISTIC, Math.max(0, head.date() - modified) / 10);
		}
		return defaults.statuses().contains(head.status()) ? defaults.ttl() : 0;
	}

	private static long initialAge(ResponseHead head) {
		String age = head.headers().get(HttpHeaderNames.AGE, "");
		long ageValue = Math.max(0, CacheControl.deltaSeconds(age.split(",", -1)[0].trim()));
		// Date counts whole seconds, so the rest of one is no sign of age.
		long apparentAge = Math.max(0, head.responseTime() - head.date()) / 1000 * 1000;
		return Math.max(apparentAge, ageValue + Math.max(0, head.responseTime() - head.requestTime()));
	}

	private static long orElse(long time, long fallback) {
		return (time != CacheControl.ABSENT) ? time : fallback;
	}

	long age(long now) {
		return Math.min(CacheControl.FOREVER, Math.max(0, now - this.bornAt));
	}

	/** The time for which it stays fresh; zero or less once it is stale. */
	long remaining(long now) {
		return this.lifetime - age(now);
	}

	boolean isFresh(long now) {
		return !this.noCache && remaining(now) > 0;
	}

	/** How long from now the response is worth keeping; zero if it is not. */
	long retention(long now, boolean hasValidator) {
		long staleUse = (this.mayBeStale && (this.stated || this.lifetime > 0))
				? Math.max(this.staleWhileRevalidate, this.staleIfError) : 0;
		long useful = this.noCache ? 0 : remaining(now) + staleUse;
		if (!hasValidator && useful <= 0) {
			return 0;
		}
		long grace = hasValidator ? KEEP_TO_VALIDATE : KEEP_PAST_EXPIRY;
		return Math.min(KEEP_AT_MOST, Math.max(useful, Math.max(0, remaining(now)) + grace));
	}

	/** What the policy's options say where a response does not. */
	public record Defaults(long ttl, Set<Integer> statuses, long staleWhileRevalidate, long staleIfError,
			boolean heuristic) {

		/** Whether the response may be stored although it states no lifetime. */
		boolean covers(ResponseHead head) {
			return this.statuses.contains(head.status()) || (this.heuristic && head.control().has("public"));
		}

	}

}
