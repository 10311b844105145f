package dev.stoma.internal.openapi;

import java.util.List;

import dev.stoma.GatewayRequest;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.support.options.Suggestions;

import org.springframework.util.StringUtils;

/**
 * What the gateway needs to know of a security scheme.
 *
 * @param type such as {@code apiKey} or {@code oauth2}
 * @param in where its credential is sent: {@code header}, {@code query}, {@code cookie},
 * or empty for TLS
 * @param name the name under which it is sent
 * @param prefix how a header with it begins
 */
record SecurityScheme(String type, String in, String name, String prefix) {

	private static final List<String> TYPES = List.of("apiKey", "http", "oauth2", "openIdConnect", "mutualTLS");

	static SecurityScheme of(Node declared) {
		String type = declared.get("type").text();
		declared.get("type")
			.require(TYPES.contains(type), "There is no such type of scheme. " + Suggestions.remedy(type, TYPES));
		if (!type.equals("apiKey")) {
			return type.equals("mutualTLS") ? new SecurityScheme(type, "", "", "")
					: new SecurityScheme(type, "header", "authorization",
							(type.equals("http") && declared.has("scheme")) ? declared.get("scheme").text() + " " : "");
		}
		String in = declared.get("in").text();
		declared.get("in").require(List.of("header", "query", "cookie").contains(in), "Give header, query or cookie");
		return new SecurityScheme(type, in, declared.get("name").text(), "");
	}

	boolean isSent(GatewayRequest request) {
		return switch (this.in) {
			case "header" -> StringUtils.startsWithIgnoreCase(request.header(this.name), this.prefix);
			case "query" -> request.query(this.name) != null;
			case "cookie" -> request.cookie(this.name) != null;
			default -> true;
		};
	}

	/** Other types may list roles where these list scopes. */
	boolean hasScopes() {
		return this.type.equals("oauth2") || this.type.equals("openIdConnect");
	}

}
