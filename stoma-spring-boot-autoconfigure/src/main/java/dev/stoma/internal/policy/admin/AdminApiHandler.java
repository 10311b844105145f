package dev.stoma.internal.policy.admin;

import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.admin.AdminEndpoint;
import dev.stoma.internal.admin.AdminOperations;
import dev.stoma.internal.admin.AdminRequest;
import dev.stoma.internal.admin.AdminSettings;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.support.http.RequestTargets;
import reactor.core.publisher.Mono;

/**
 * Runs {@code admin-api}: paths under {@code api} go to the API, and the others are the
 * console's files.
 */
public final class AdminApiHandler implements AdminEndpoint {

	private static final String API = "api";

	private static final String CONTENT_SECURITY_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
			+ "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

	private final AdminSettings settings;

	private final AdminOperations operations;

	private final ConsoleFiles files = ConsoleFiles.load();

	public AdminApiHandler(AdminSettings settings, AdminOperations operations) {
		this.settings = settings;
		this.operations = operations;
	}

	@Override
	public AdminSettings settings() {
		return this.settings;
	}

	/** Only a policy that has wrapped this one calls it. */
	@Override
	public Policy forRoute(RouteContext context) {
		context.check(false, "", "List admin-api on the route itself, not inside another policy");
		return this;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return Mono.error(new IllegalStateException("List admin-api on the route itself, not inside another policy"));
	}

	@Override
	public Policy mounted() {
		return (exchange, chain) -> answer(exchange, path(exchange));
	}

	@Override
	public Policy servingFilesBefore(Policy authenticator) {
		ConsoleSignIn signIn = new ConsoleSignIn(authenticator);
		return (exchange, chain) -> {
			List<String> path = path(exchange);
			return isApi(path) ? signIn.authenticate(exchange, chain) : answer(exchange, path);
		};
	}

	private Mono<GatewayResponse> answer(GatewayExchange exchange, List<String> path) {
		return Mono.defer(() -> isApi(path) ? callApi(exchange, path) : Mono.just(this.files.serve(exchange, path)))
			.onErrorResume(GatewayException.class, (error) -> Mono.just(exchange.errorResponse(error)))
			.map(AdminApiHandler::protect);
	}

	private Mono<GatewayResponse> callApi(GatewayExchange exchange, List<String> path) {
		Identity caller = exchange.identity();
		if (caller == null) {
			throw AuthErrors.unauthorized("Authentication is required");
		}
		if (exchange.originalRequest().path().contains(";")) {
			// Routing drops what follows it, so another document would be meant.
			throw new GatewayException(400, "invalid_parameter", "No name has a semicolon");
		}
		if (!isRead(exchange.request()) && isFromAnotherOrigin(exchange.originalRequest())) {
			throw new GatewayException(403, "forbidden", "A page of another origin cannot make changes");
		}
		return this.operations.answer(new AdminRequest(exchange, path.subList(1, path.size()), caller, this.settings));
	}

	static boolean isRead(GatewayRequest request) {
		return request.method().equals("GET") || request.method().equals("HEAD");
	}

	/**
	 * A browser adds Basic credentials and cookies to a forged request, and one of these
	 * headers too.
	 */
	private static boolean isFromAnotherOrigin(GatewayRequest request) {
		String site = request.header("Sec-Fetch-Site");
		if (site != null) {
			return !site.equals("same-origin");
		}
		String origin = request.header("Origin");
		return origin != null && !origin.equalsIgnoreCase(request.scheme() + "://" + request.authority());
	}

	private static GatewayResponse protect(GatewayResponse response) {
		if (response.header("Cache-Control") == null) {
			response.header("Cache-Control", "no-store");
		}
		return response.header("Content-Security-Policy", CONTENT_SECURITY_POLICY)
			.header("X-Content-Type-Options", "nosniff")
			.header("Cross-Origin-Resource-Policy", "same-origin")
			.header("Referrer-Policy", "same-origin");
	}

	private static boolean isApi(List<String> path) {
		return !path.isEmpty() && path.get(0).equals(API);
	}

	/**
	 * The segments after the route's prefix, from the path that was routed: a policy may
	 * edit the other.
	 */
	private static List<String> path(GatewayExchange exchange) {
		List<String> segments = RequestTargets.segments(exchange.originalRequest().path());
		return segments.subList(RequestTargets.segments(exchange.pathPattern()).size() - 1, segments.size());
	}

}
