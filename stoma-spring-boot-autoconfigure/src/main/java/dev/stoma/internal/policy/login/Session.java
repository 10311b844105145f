package dev.stoma.internal.policy.login;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

import dev.stoma.internal.policy.auth.Claims;
import org.jspecify.annotations.Nullable;

/**
 * What is kept of one log-in. Times are epoch milliseconds. The names of the JSON members
 * are part of the Redis layout.
 *
 * @param created when the user logged in
 * @param ends when it ends at the latest
 * @param tokens the current tokens
 * @param refreshAt from when a request has them refreshed
 * @param lockedUntil until when one gateway has the sole right to refresh them
 */
record Session(long created, long ends, SessionTokens tokens, long refreshAt, long lockedUntil) {

	private static final long REFRESH_MARGIN = Duration.ofSeconds(30).toMillis();

	static Session begin(SessionTokens tokens, long now, Duration maxAge) {
		return new Session(now, now + maxAge.toMillis(), tokens, 0, 0).refreshed(tokens, now);
	}

	Session refreshed(SessionTokens fresh, long now) {
		long margin = (fresh.refreshToken() != null) ? Math.min(REFRESH_MARGIN, (fresh.expires() - now) / 4) : 0;
		return new Session(this.created, this.ends, fresh, fresh.expires() - margin, 0);
	}

	Session locked(long until) {
		return new Session(this.created, this.ends, this.tokens, this.refreshAt, until);
	}

	/** Unlocked, and not refreshed again before this time unless the token expires. */
	Session postponed(long until) {
		return new Session(this.created, this.ends, this.tokens, Math.min(until, this.tokens.expires()), 0);
	}

	Map<String, @Nullable Object> toJson() {
		Map<String, @Nullable Object> json = new LinkedHashMap<>();
		json.put("created", this.created);
		json.put("ends", this.ends);
		json.put("refreshAt", this.refreshAt);
		json.put("lockedUntil", this.lockedUntil);
		json.put("claims", this.tokens.idClaims());
		json.put("idToken", this.tokens.idToken());
		json.put("accessToken", this.tokens.accessToken());
		json.put("refreshToken", this.tokens.refreshToken());
		json.put("scope", this.tokens.scope());
		json.put("expires", this.tokens.expires());
		return json;
	}

	static Session of(Map<String, Object> json) {
		SessionTokens tokens = new SessionTokens(Claims.object(json.get("claims")), (String) json.get("idToken"),
				Claims.name(json.get("accessToken")), (String) json.get("refreshToken"), Claims.name(json.get("scope")),
				time(json, "expires"));
		return new Session(time(json, "created"), time(json, "ends"), tokens, time(json, "refreshAt"),
				time(json, "lockedUntil"));
	}

	private static long time(Map<String, Object> json, String name) {
		return (json.get(name) instanceof Number millis) ? millis.longValue() : 0;
	}

}
