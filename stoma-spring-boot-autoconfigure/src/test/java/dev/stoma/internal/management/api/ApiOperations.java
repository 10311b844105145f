package dev.stoma.internal.management.api;

import java.util.List;
import java.util.TreeSet;

/** Lists the router's operations, for tests in other packages. */
public final class ApiOperations {

	private ApiOperations() {
	}

	public static List<String> of(AdminApiRouter router) {
		return router.operations()
			.stream()
			.map((operation) -> operation.method() + " /" + operation.path() + " "
					+ new TreeSet<>(operation.parameters()))
			.toList();
	}

}
