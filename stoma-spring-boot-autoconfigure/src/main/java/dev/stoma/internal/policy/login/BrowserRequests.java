package dev.stoma.internal.policy.login;

import java.util.List;

import dev.stoma.GatewayRequest;
import dev.stoma.internal.policy.auth.Credentials;

/**
 * Tells what a browser does with a response.
 */
final class BrowserRequests {

	private BrowserRequests() {
	}

	/**
	 * Whether the response is shown as a page. Browsers send {@code Sec-Fetch-Mode} only
	 * over HTTPS and to localhost.
	 */
	static boolean isNavigation(GatewayRequest request) {
		List<String> modes = request.headers("sec-fetch-mode");
		if (!modes.isEmpty()) {
			return modes.contains("navigate");
		}
		return request.headers("x-requested-with").stream().noneMatch("XMLHttpRequest"::equalsIgnoreCase)
				&& request.headers("accept").stream().anyMatch((types) -> types.contains("text/html"));
	}

	/** Whether the browser can be sent to log in, and then make this request again. */
	static boolean isPageLoad(GatewayRequest request) {
		return (request.method().equals("GET") || request.method().equals("HEAD")) && !request.isUpgrade()
				&& isNavigation(request)
				&& request.headers("authorization")
					.stream()
					.allMatch((value) -> Credentials.afterScheme(value, "Bearer") == null);
	}

}
