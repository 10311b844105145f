package dev.stoma.internal.policy.login;

import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.policy.auth.AuthErrors;

import org.springframework.http.HttpStatus;
import org.springframework.web.util.HtmlUtils;

/**
 * The refusals of {@code oidc-login}, and the page that shows one to a person.
 */
final class LoginErrors {

	private static final String PAGE = """
			<!doctype html>
			<html lang="en">
			<meta name="viewport" content="width=device-width">
			<title>%1$s</title>
			<h1>%1$s</h1>
			<p>%2$s.</p>
			<p><a href="%3$s">Log in</a></p>
			<p><small>Error %4$s, request %5$s</small></p>
			</html>
			""";

	private LoginErrors() {
	}

	static GatewayException providerFailed() {
		return new GatewayException(502, "provider_error",
				"The identity provider could not be reached, or its answer could not be used");
	}

	static GatewayException loginFailed(String message) {
		return new GatewayException(400, "login_failed", message);
	}

	static GatewayException challenge(GatewayException refusal) {
		return AuthErrors.challenge(refusal, "Session realm=\"login\"");
	}

	static GatewayException noSession() {
		return challenge(AuthErrors.unauthorized("You are not logged in"));
	}

	/**
	 * The error as the gateway renders it, but as a page in place of JSON if a browser
	 * would show it.
	 * @param loginUrl where the page offers to start again
	 */
	static GatewayResponse render(GatewayExchange exchange, GatewayException error, String loginUrl) {
		GatewayResponse response = exchange.errorResponse(error).header("Cache-Control", "no-store");
		if (BrowserRequests.isNavigation(exchange.request()) && response.body().isJson()) {
			HttpStatus status = HttpStatus.resolve(error.status());
			response.body()
				.setText(PAGE.formatted(
						Stream
							.of((status != null) ? status.getReasonPhrase() : "Error", error.getMessage(), loginUrl,
									error.code(), exchange.requestId())
							.map(HtmlUtils::htmlEscape)
							.toArray()));
			response.header("Content-Type", "text/html;charset=UTF-8").header("Referrer-Policy", "no-referrer");
		}
		return response;
	}

}
