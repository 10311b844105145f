package dev.stoma.spi;

import dev.stoma.Policy;

/**
 * A policy that removes data from requests or responses. The gateway then sees to it that
 * the data stays removed when a fallback or a shadow outside it calls another upstream,
 * and that a cache does not serve what was stored without it. A policy is a redactor if
 * what {@link Policy#assemble} returns implements this interface.
 */
@FunctionalInterface
public interface Redactor extends Policy {

	/**
	 * What runs for those other upstreams. A policy that also adds something meant for
	 * the route's own upstream, such as a key, returns only its removals.
	 */
	default Policy removals() {
		return this;
	}

	/**
	 * Whether it keeps data from someone, rather than only putting its own in place of
	 * it. Then other spellings of its route are refused as for a {@link Guard}, and
	 * replacing it unawares draws a warning.
	 */
	default boolean hidesData() {
		return true;
	}

	/**
	 * Whether the policy leaves this header of a response as it is. Interim responses,
	 * such as 103, pass no policy, so they carry only what every redactor of the route
	 * keeps.
	 * @param name the header's name, in lower case
	 */
	default boolean keepsResponseHeader(String name) {
		return false;
	}

}
