package dev.stoma;

import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A route as it is served, with all that it inherits. Stoma implements this interface and
 * may add to it.
 */
public interface RouteInfo {

	/** The id. Inside a scope it is {@code scope.child}. */
	String id();

	/** The full path patterns. */
	List<String> paths();

	/** The upper-case methods; empty for all. */
	Set<String> methods();

	/** The lower-case hosts; empty for all. */
	List<String> hosts();

	/** The metadata. */
	Map<String, Object> metadata();

	/** The policies, outermost first. */
	List<PolicyInfo> policies();

	/** The upstream in a few words, without credentials or query. */
	String upstream();

}
