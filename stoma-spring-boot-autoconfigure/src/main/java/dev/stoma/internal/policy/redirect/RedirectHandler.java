package dev.stoma.internal.policy.redirect;

import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.Template;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.StringUtils;

/**
 * Runs {@code redirect}. Nothing that a client sends can change the host.
 *
 * @param origin the scheme and authority with which {@code to} begins; empty for a path
 */
public record RedirectHandler(int status, Template to, String origin, boolean keepPath,
		boolean keepQuery) implements Policy {

	private static final Pattern ORIGIN = Pattern
		.compile("(?i)https?://(\\[[0-9a-f:.]+]|[\\w.~-]+)(:\\d{1,5})?(?=[/?]|#(?!\\{)|\\z)|(?=/(?![/\\\\]))");

	/**
	 * The fixed start of a template: empty for a path, and null if it is no valid target.
	 */
	public static @Nullable String originOf(String template) {
		Matcher origin = ORIGIN.matcher(template);
		return origin.lookingAt() ? origin.group() : null;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		// Not as edited: a policy may have added a key that is meant for the upstream.
		GatewayRequest request = exchange.originalRequest();
		String[] reference = this.to.render(exchange, RedirectHandler::escape)
			.substring(this.origin.length())
			.split("#", 2);
		String[] target = encode(reference[0]).split("\\?", 2);
		String fragment = (reference.length > 1) ? "#" + encode(reference[1]) : "";
		return Mono.just(GatewayResponse.of(this.status)
			.header("Location", this.origin + path(withFinalSlash(target[0], exchange), request)
					+ query((target.length > 1) ? target[1] : "", request) + fragment));
	}

	/** The value of a {*rest} variable lacks the request's final slash. */
	private String withFinalSlash(String stated, GatewayExchange exchange) {
		int variable = exchange.pathPattern().indexOf("{*");
		if (variable < 0 || stated.endsWith("/") || !exchange.originalRequest().path().endsWith("/")) {
			return stated;
		}
		String rest = "#{param('" + exchange.pathPattern().substring(variable + 2).replace("}", "')}");
		return (this.to + "?").contains(rest + "?") ? stated + "/" : stated;
	}

	private String path(String stated, GatewayRequest request) {
		if (!this.to.isLiteral() && RequestTargets.hasDotSegments(stated)) {
			throw new GatewayException(400, "invalid_request", "The redirect's path would have a dot segment");
		}
		String path = this.keepPath ? StringUtils.trimTrailingCharacter(stated, '/') + request.path() : stated;
		// A path that begins with two slashes would name another host.
		return this.origin.isEmpty() ? request.publicPrefix() + "/" + StringUtils.trimLeadingCharacter(path, '/')
				: path;
	}

	private String query(String stated, GatewayRequest request) {
		String kept = this.keepQuery ? Objects.requireNonNullElse(request.rawQuery(), "") : "";
		String query = (stated.isEmpty() || kept.isEmpty()) ? stated + kept : stated + "&" + kept;
		return query.isEmpty() ? "" : "?" + query;
	}

	private static String escape(String part) {
		return Percent.encode(part).replace("%2F", "/");
	}

	private static String encode(String text) {
		return RequestTargets.encodeIllegal(text, StandardCharsets.UTF_8);
	}

}
