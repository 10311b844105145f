package dev.stoma.internal.policy.jose;

import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * When a credential holds, in epoch milliseconds and without any allowance for skew.
 *
 * @param from its {@code nbf}
 * @param until its {@code exp}
 */
public record ValidityPeriod(long from, long until) {

	public static final long SKEW = 30_000;

	private static final List<String> TIMES = List.of("exp", "nbf", "iat");

	/** Null if a time is not a number. */
	public static @Nullable ValidityPeriod of(Map<String, Object> claims) {
		for (String name : TIMES) {
			if (claims.containsKey(name)
					&& !(claims.get(name) instanceof Number time && Double.isFinite(time.doubleValue()))) {
				return null;
			}
		}
		return new ValidityPeriod(millis(claims.get("nbf"), Long.MIN_VALUE), millis(claims.get("exp"), Long.MAX_VALUE));
	}

	private static long millis(@Nullable Object seconds, long absent) {
		return (seconds instanceof Number number) ? (long) (number.doubleValue() * 1000) : absent;
	}

	public boolean hasEnded(long now, long skew) {
		return now - skew >= this.until;
	}

	public boolean holds(long now, long skew) {
		return !hasEnded(now, skew) && now + skew >= this.from;
	}

}
