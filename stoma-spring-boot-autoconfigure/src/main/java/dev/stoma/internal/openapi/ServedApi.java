package dev.stoma.internal.openapi;

import java.util.List;
import java.util.Set;

import dev.stoma.Route;

/**
 * A document as one scope serves it.
 *
 * @param id the scope's id
 * @param prefix the scope's full path
 * @param hosts the scope's hosts
 * @param operations the names of the operations that are switched on
 * @param servers the upstreams, as {@code host:port}
 */
public record ServedApi(String id, String prefix, List<String> hosts, Route.Listener listener, Api api,
		Set<String> operations, Set<String> servers) {
}
