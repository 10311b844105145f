package dev.stoma.internal.exchange;

import dev.stoma.Upstream;
import org.jspecify.annotations.Nullable;

/** Keeps a rewritten path from leading past another route's guards. */
@FunctionalInterface
public interface RewriteCheck {

	/**
	 * Throws if the request is about to reach a path that another route guards at that
	 * upstream.
	 * @param called the upstream, or null for the route's own
	 */
	void refuseGuardedPath(Exchange exchange, @Nullable Upstream called);

}
