package dev.stoma.internal.policy.apidocs;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.internal.openapi.ApiCatalog;
import dev.stoma.internal.openapi.PublicDocument;
import dev.stoma.internal.openapi.ServedApi;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.options.Suggestions;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code api-docs}.
 *
 * @param listed the ids of the scopes to show; empty for all on the request's host
 * @param documents by file name, once the policy is on a route
 */
public record ApiDocsHandler(List<String> listed, @Nullable SwaggerUi ui,
		Map<String, Shown> documents) implements Policy {

	private static final String INDEX = "apis";

	public static Policy of(List<String> listed, boolean ui, PolicyContext context) {
		// Documents are files, so this is refused for a stored route, as every resource
		// is.
		context.resource("classpath:dev/stoma/apidocs/index.html");
		return new ApiDocsHandler(listed, ui ? new SwaggerUi(context) : null, Map.of());
	}

	@Override
	public Policy forRoute(RouteContext context) {
		if (!(context instanceof ApiCatalog catalog)) {
			throw new IllegalArgumentException("Put api-docs on a route itself, and not inside another policy");
		}
		context.check(context.route().paths().stream().allMatch((path) -> path.endsWith("/**")), "",
				"The route's path must end in /**, as in /docs/**");
		List<String> ids = catalog.apis().stream().map(ServedApi::id).toList();
		this.listed.forEach((id) -> context.doubtUnless(ids.contains(id), "routes",
				"No enabled route '" + id + "' has 'openapi'. " + Suggestions.remedy(id, ids)));
		Map<String, Shown> shown = new LinkedHashMap<>();
		catalog.apis()
			.stream()
			.filter((api) -> this.listed.isEmpty() ? api.listener() == catalog.listener()
					: this.listed.contains(api.id()))
			.forEach((api) -> shown.put(api.id() + ".json", new Shown(api, catalog.publish(api))));
		context.doubtUnless(!shown.isEmpty() || !this.listed.isEmpty(), "",
				"No route on this port has 'openapi', so there is nothing to show. Add one, or remove this");
		return new ApiDocsHandler(this.listed, this.ui, shown);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		GatewayRequest request = exchange.request();
		if (!request.method().equals("GET") && !request.method().equals("HEAD")) {
			throw new GatewayException(405, "method_not_allowed", "The documents can only be read").header("Allow",
					"GET, HEAD");
		}
		String raw = exchange.originalRequest().path();
		List<String> segments = RequestTargets.segments(raw);
		int prefix = RequestTargets.segments(exchange.pathPattern()).size() - 1;
		String name = String.join("/", segments.subList(Math.min(prefix, segments.size()), segments.size()));
		if (name.isEmpty() && !raw.endsWith("/")) {
			// The page's links are relative. So is this, as a proxy in front may have
			// removed a prefix.
			return Mono
				.just(GatewayResponse.of(308).header("Location", "." + raw.substring(raw.lastIndexOf('/')) + "/"));
		}
		GatewayResponse response = file(name.isEmpty() ? ((this.ui != null) ? "index.html" : INDEX) : name, request);
		if (response == null) {
			throw new GatewayException(404, "not_found", "There is no such document");
		}
		return Mono.just(response.header("Cache-Control", "no-cache").header("X-Content-Type-Options", "nosniff"));
	}

	private @Nullable GatewayResponse file(String name, GatewayRequest request) {
		if (name.equals(INDEX)) {
			return GatewayResponse.json(this.documents.values()
				.stream()
				.filter((shown) -> isVisible(shown, request))
				.map(Shown::entry)
				.toList());
		}
		Shown shown = this.documents.get(name);
		if (shown == null || !isVisible(shown, request)) {
			return (this.ui != null) ? this.ui.serve(name, request) : null;
		}
		return shown.document.withServer(shown.server(request));
	}

	private boolean isVisible(Shown shown, GatewayRequest request) {
		return !this.listed.isEmpty() || shown.isOn(request.host());
	}

	/** One document that is shown. */
	record Shown(ServedApi api, PublicDocument document) {

		boolean isOn(String host) {
			return this.api.hosts().isEmpty() || this.api.hosts()
				.stream()
				.anyMatch((own) -> own.startsWith("*") ? host.endsWith(own.substring(1)) : host.equals(own));
		}

		/**
		 * The gateway as the client reached it or, for an API on another host, under that
		 * host.
		 */
		String server(GatewayRequest request) {
			String other = isOn(request.host()) ? null
					: this.api.hosts().stream().filter((host) -> !host.startsWith("*")).findFirst().orElse(null);
			return (other == null) ? request.publicUrl("") : request.scheme() + "://" + other
					+ request.authority().replaceFirst("^.*?(:\\d+)?$", "$1") + request.publicPrefix();
		}

		Map<String, String> entry() {
			Map<String, String> entry = new LinkedHashMap<>();
			entry.put("id", this.api.id());
			entry.put("title", this.document.title());
			entry.put("url", Percent.encode(this.api.id()) + ".json");
			return entry;
		}

	}

}
