package dev.stoma.internal.policy.token;

import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.internal.policy.auth.CrossSiteRequests;
import dev.stoma.internal.policy.common.PrivateResponses;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.internal.support.http.Cookies;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.Admission;
import dev.stoma.spi.IdentityForwarding;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Finds the access token in a request: in the header, else in the query, else in a
 * cookie.
 */
public final class TokenLocator {

	private final @Nullable String header;

	private final String scheme;

	private final @Nullable String parameter;

	private final @Nullable String cookie;

	private final boolean forward;

	/**
	 * Declares the places, and has them cleared as the options say.
	 * @param inHeader whether the header is read at all
	 * @param parameter a query parameter to read, with the name of its option
	 * @param cookie a cookie to read
	 */
	public TokenLocator(PolicyContext context, IdentityForwarding forwarding, AccessTokenSettings options,
			boolean inHeader, Map.@Nullable Entry<String, String> parameter, @Nullable String cookie) {
		this.header = inHeader
				? forwarding.credentialHeader("header-name", options.headerName(), options.forwardToken()) : null;
		this.scheme = Credentials.scheme(context, options.tokenPrefix());
		this.parameter = (parameter != null)
				? forwarding.credentialParameter(parameter.getKey(), parameter.getValue(), false) : null;
		this.cookie = (cookie != null) ? cookie.strip() : null;
		this.forward = options.forwardToken();
		context.check(this.cookie == null || HeaderText.isToken(this.cookie), "token-cookie",
				"Give the name of a cookie");
	}

	/** The token, or null if the request has none. */
	public @Nullable String find(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		String token = inHeader(request);
		String inQuery = (this.parameter != null) ? Credentials.query(request, this.parameter) : null;
		if (token != null && inQuery != null) {
			throw new GatewayException(400, "invalid_request",
					"Send the token in the header or in the query, not in both");
		}
		token = (token != null) ? token : (inQuery != null) ? inQuery : inCookie(exchange);
		if (token != null && token.length() > CompactJws.MAX_LENGTH) {
			throw AuthErrors.invalidToken("The token is longer than 16KB");
		}
		return token;
	}

	private @Nullable String inHeader(GatewayRequest request) {
		String value = (this.header != null) ? Credentials.header(request, this.header) : null;
		String token = Credentials.afterScheme(value, this.scheme);
		if (token == null && Credentials.resembles(value, this.scheme)) {
			throw AuthErrors.noToken();
		}
		return token;
	}

	private @Nullable String inCookie(GatewayExchange exchange) {
		String token = (this.cookie != null) ? exchange.request().cookie(this.cookie) : null;
		if (token == null || token.isEmpty()) {
			return null;
		}
		// A browser adds the cookie to requests that other sites make, too.
		if (CrossSiteRequests.isForged(exchange)) {
			throw CrossSiteRequests.refusal();
		}
		return token;
	}

	/** Extends the admission of a token to whatever its place in the request needs. */
	public Admission complete(Admission admission, String token) {
		if (this.parameter == null && this.cookie == null) {
			return admission;
		}
		return (exchange, chain) -> {
			GatewayRequest request = exchange.request();
			boolean inQuery = this.parameter != null && !request.queries(this.parameter).isEmpty();
			boolean inCookie = !inQuery && inHeader(request) == null;
			// The upstream must not find a token there that was not the one checked.
			if (this.cookie != null && !(this.forward && Cookies.pairs(request.headers("cookie"))
				.filter((pair) -> pair.getKey().equals(this.cookie))
				.allMatch((pair) -> pair.getValue().equals(token)))) {
				Cookies.remove(request.headers("cookie"), this.cookie)
					.ifPresentOrElse((rest) -> request.header("Cookie", rest), () -> request.removeHeader("cookie"));
			}
			if (this.forward && this.header != null) {
				request.header(this.header, this.scheme.isEmpty() ? token : this.scheme + " " + token);
			}
			Mono<GatewayResponse> response = admission.proceed(exchange, chain);
			// A shared cache would see no credential in such a request (RFC 6750, 2.3).
			if (inQuery) {
				return response.map(PrivateResponses::mark);
			}
			return inCookie ? response.map(PrivateResponses::markUnlessStated) : response;
		};
	}

}
