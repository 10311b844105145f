package dev.stoma.internal.policy.cache;

/** How a stored response may answer a request (RFC 9111, 4 and 5.2.1; RFC 5861). */
enum ReuseDecision {

	FRESH,

	/** Stale, which the client accepts. */
	STALE,

	/** Stale, and to be refreshed meanwhile. */
	STALE_WHILE_REFRESHED,

	/** Only if the upstream confirms it. */
	AFTER_VALIDATION;

	static ReuseDecision of(CacheControl request, Freshness stored, long now) {
		long remaining = stored.remaining(now);
		if (request == CacheControl.NONE && stored.isFresh(now)) {
			return FRESH;
		}
		long maxAge = request.millis("max-age");
		long minFresh = request.millis("min-fresh");
		if (stored.noCache() || demandsValidation(request) || (maxAge >= 0 && stored.age(now) > maxAge)
				|| (minFresh >= 0 && remaining < minFresh)) {
			return AFTER_VALIDATION;
		}
		if (remaining > 0) {
			return FRESH;
		}
		if (!stored.mayBeStale()) {
			return AFTER_VALIDATION;
		}
		long maxStale = request.millis("max-stale");
		boolean accepted = (maxStale >= 0) ? -remaining <= maxStale : maxAge < 0;
		if (accepted && -remaining < stored.staleWhileRevalidate()) {
			return STALE_WHILE_REFRESHED;
		}
		return (accepted && maxStale >= 0) ? STALE : AFTER_VALIDATION;
	}

	/** Whether the client takes nothing that the upstream has not confirmed for it. */
	static boolean demandsValidation(CacheControl request) {
		return request.has("no-cache") || request.millis("max-age") == 0;
	}

	/** Whether the stored response may stand in for a response of this status. */
	static boolean replacesError(int status, CacheControl request, Freshness stored, long now) {
		long allowed = Math.max(stored.staleIfError(), request.millis("stale-if-error"));
		return isError(status) && stored.mayBeStale() && !request.has("no-cache") && allowed > 0
				&& -stored.remaining(now) < allowed;
	}

	static boolean isError(int status) {
		return status == 500 || (status >= 502 && status <= 504);
	}

}
