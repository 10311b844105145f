package dev.stoma.spi;

import dev.stoma.Policy;

/**
 * A policy that records requests, as a log or a meter does. It also runs, with no other
 * policy, for a request that is refused before its route's policies would have run. The
 * rest of its chain then just gives the refusal. If the server or an earlier web filter
 * refused the request, that has already been sent, and edits to it have no effect.
 * <p>
 * A global observer is also fitted to a route with the id {@link #NO_ROUTE}, for requests
 * that the server refuses and that belong to no route. A policy is an observer if what
 * {@link Policy#assemble} returns implements this interface.
 */
@FunctionalInterface
public interface RequestObserver extends Policy {

	/** The id of the route that stands in for none. */
	String NO_ROUTE = "(none)";

}
