package dev.stoma.internal.policy.cors;

import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code cors}. Names and fixed values are encoded once, as it runs on most requests
 * of most gateways.
 */
public final class CorsHandler implements Policy {

	private static final AsciiString PREFIX = AsciiString.cached("access-control-");

	private static final AsciiString ALLOW_ORIGIN = AsciiString.cached("Access-Control-Allow-Origin");

	private static final AsciiString ALLOW_CREDENTIALS = AsciiString.cached("Access-Control-Allow-Credentials");

	private static final AsciiString EXPOSE_HEADERS = AsciiString.cached("Access-Control-Expose-Headers");

	private static final AsciiString VARY = AsciiString.cached("Vary");

	private static final AsciiString ORIGIN = AsciiString.cached("Origin");

	private static final String ANY = "*";

	private final AllowedOrigins origins;

	private final List<String> methods;

	private final List<String> allowHeaders;

	private final Set<String> lowerCaseAllowHeaders;

	private final AsciiString exposeHeaders;

	private final String maxAge;

	private final boolean credentials;

	public CorsHandler(AllowedOrigins origins, List<String> methods, List<String> allowHeaders,
			List<String> exposeHeaders, Duration maxAge, boolean credentials) {
		this.origins = origins;
		this.methods = methods;
		this.allowHeaders = allowHeaders;
		this.lowerCaseAllowHeaders = Set.copyOf(HeaderText.tokens(allowHeaders));
		this.exposeHeaders = AsciiString.cached(String.join(", ", exposeHeaders));
		this.maxAge = Long.toString(maxAge.toSeconds());
		this.credentials = credentials;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		HttpHeaders request = MessageParts.of(exchange.request()).headers();
		String origin = request.get(ORIGIN);
		String granted = this.origins.isAny() ? ANY
				: (origin != null && this.origins.allows(exchange, origin)) ? origin : null;
		if (origin != null && exchange.request().method().equals("OPTIONS")) {
			String method = request.get(HttpHeaderNames.ACCESS_CONTROL_REQUEST_METHOD);
			if (method != null) {
				return Mono.just(preflight(granted, method, request));
			}
		}
		return chain.next(exchange).map((response) -> decorate(response, granted));
	}

	private GatewayResponse preflight(@Nullable String granted, String method, HttpHeaders request) {
		GatewayResponse response = GatewayResponse.of(204)
			.header("Vary", "Origin, Access-Control-Request-Method, Access-Control-Request-Headers");
		List<String> requested = request.getAll(HttpHeaderNames.ACCESS_CONTROL_REQUEST_HEADERS);
		boolean anyMethod = this.methods.contains(ANY);
		boolean anyHeader = this.allowHeaders.contains(ANY);
		if (granted == null || !(anyMethod || this.methods.contains(method))
				|| !(anyHeader || this.lowerCaseAllowHeaders.containsAll(HeaderText.tokens(requested)))) {
			return response;
		}
		grant(MessageParts.of(response).headers(), granted);
		// Echoed: with credentials, a browser does not read * as a wildcard.
		response.header("Access-Control-Allow-Methods", anyMethod ? method : String.join(", ", this.methods));
		String names = String.join(", ", anyHeader ? requested : this.allowHeaders);
		if (!names.isBlank()) {
			response.header("Access-Control-Allow-Headers", names);
		}
		return response.header("Access-Control-Max-Age", this.maxAge);
	}

	private GatewayResponse decorate(GatewayResponse response, @Nullable String granted) {
		HttpHeaders headers = MessageParts.of(response).headers();
		for (CharSequence name = firstCorsHeader(headers); name != null; name = firstCorsHeader(headers)) {
			headers.remove(name);
		}
		if (granted != null) {
			grant(headers, granted);
			if (!this.exposeHeaders.isEmpty()) {
				headers.add(EXPOSE_HEADERS, this.exposeHeaders);
			}
		}
		if (!this.origins.isAny()) {
			varyOnOrigin(headers);
		}
		return response;
	}

	private void grant(HttpHeaders headers, String granted) {
		headers.add(ALLOW_ORIGIN, granted);
		if (this.credentials) {
			headers.add(ALLOW_CREDENTIALS, "true");
		}
	}

	private static @Nullable CharSequence firstCorsHeader(HttpHeaders headers) {
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = headers.iteratorCharSequence(); all.hasNext();) {
			CharSequence name = all.next().getKey();
			if (name.length() > PREFIX.length()
					&& AsciiString.regionMatchesAscii(name, true, 0, PREFIX, 0, PREFIX.length())) {
				return name;
			}
		}
		return null;
	}

	private static void varyOnOrigin(HttpHeaders headers) {
		if (!headers.contains(VARY)) {
			headers.add(VARY, ORIGIN);
		}
		else if (!headers.containsValue(VARY, ORIGIN, true) && !headers.containsValue(VARY, ANY, true)) {
			headers.set(VARY, String.join(", ", headers.getAll(VARY)) + ", Origin");
		}
	}

}
