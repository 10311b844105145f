package dev.stoma.internal.management.api;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.GatewayResponse;
import org.jspecify.annotations.Nullable;

/**
 * One method on one path of the API.
 *
 * @param path as the API's description has it, with {@code {name}} for a variable
 * @param parameters the query parameters that it takes
 * @param handler answers, off the event loop
 */
record Operation(String method, String path, boolean forWriters, Set<String> parameters,
		Function<Call, GatewayResponse> handler) {

	static Operation get(String path, Function<Call, GatewayResponse> handler, String... parameters) {
		return new Operation("GET", path, false, Set.of(parameters), handler);
	}

	static Operation write(String method, String path, Function<Call, GatewayResponse> handler, String... parameters) {
		return new Operation(method, path, true, Set.of(parameters), handler);
	}

	/** The values of the path's variables, or null if the segments do not fit. */
	@Nullable List<String> match(List<String> segments) {
		String[] parts = this.path.split("/", -1);
		if (parts.length != segments.size()) {
			return null;
		}
		List<String> variables = new ArrayList<>(2);
		for (int i = 0; i < parts.length; i++) {
			if (parts[i].startsWith("{")) {
				variables.add(segments.get(i));
			}
			else if (!parts[i].equals(segments.get(i))) {
				return null;
			}
		}
		return variables;
	}

}
