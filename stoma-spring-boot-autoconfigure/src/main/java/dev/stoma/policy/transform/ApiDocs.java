package dev.stoma.policy.transform;

import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.apidocs.ApiDocsHandler;
import dev.stoma.spi.WithoutMdc;

/**
 * Answers with the documents of the {@code openapi} routes, as the gateway's clients
 * should see them, and with Swagger UI. Give its route a path such as {@code /docs/**}.
 */
@WithoutMdc
public final class ApiDocs extends PolicySpec {

	/**
	 * The ids of the openapi routes to show. By default, all that are served on the
	 * request's host and port.
	 */
	private List<String> routes = List.of();

	/** Whether to serve Swagger UI, which needs the dependency org.webjars:swagger-ui. */
	private boolean ui = true;

	private ApiDocs() {
		super("api-docs", Priority.TERMINAL);
	}

	/** The policy, for all documents and with Swagger UI. */
	public static ApiDocs create() {
		return new ApiDocs();
	}

	/** Sets the ids of the {@code openapi} routes to show. */
	public ApiDocs routes(String... ids) {
		this.routes = List.of(ids);
		return this;
	}

	/** Sets whether Swagger UI is served. */
	public ApiDocs ui(boolean ui) {
		this.ui = ui;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		return ApiDocsHandler.of(this.routes, this.ui, context);
	}

}
