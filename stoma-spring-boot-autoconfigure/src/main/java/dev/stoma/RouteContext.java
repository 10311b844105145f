package dev.stoma;

import java.util.Set;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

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

	/** As {@link PolicyContext#doubtUnless}. */
	void doubtUnless(boolean ok, String option, String problem);

	/** Adds to a 401 the challenges of the authenticators that run before this policy. */
	GatewayException challenge(GatewayException refusal);

	/**
	 * For a policy that keeps responses: what must be equal, beside the request's target
	 * and {@link GatewayExchange#upstreamKey() upstream}, for two requests to share one.
	 * @param exchange the request as it reaches this policy
	 * @param personal whether responses are kept for each caller, so that all that the
	 * upstream is told of a verified one counts
	 * @return empty text if nothing more counts; null if no response may be reused
	 */
	@Nullable String reuseKey(GatewayExchange exchange, boolean personal);

	/**
	 * For a policy that keeps responses: changes when the request's upstream is given
	 * another address, or the redactors inside this policy change. It is the same on
	 * every gateway with that configuration.
	 */
	String revision(GatewayExchange exchange);

}
