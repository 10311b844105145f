package dev.stoma;

import java.util.Set;
import java.util.function.Supplier;

/**
 * What a policy learns of one route that uses it. Stoma implements this interface and may
 * add to it.
 */
public interface RouteContext {

	/** The route, with its whole chain. */
	RouteInfo route();

	/** This policy's place in {@link RouteInfo#policies()}. */
	PolicyInfo policy();

	/** The lower-case names of headers and parameters that carry credentials here. */
	Set<String> credentials();

	/**
	 * State for this policy on this route, kept through reloads that leave the policy
	 * unchanged. If {@link AutoCloseable}, it is closed when no longer used.
	 */
	<T> T state(Class<T> type, Supplier<T> create);

	/** As {@link PolicyContext#warn}. */
	void warn(String message);

	/** As {@link PolicyContext#check}. */
	boolean check(boolean ok, String option, String problem);

}
