package dev.stoma.internal.policy.cache;

import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.Identity;
import dev.stoma.internal.policy.common.CallerAttributes;
import dev.stoma.internal.support.http.LenientReadings;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.store.CacheKey;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/** Builds the parts of a {@link CacheKey}. */
final class CacheKeys {

	private static final Pattern FORWARDED_ORIGIN = Pattern.compile("(?i)(?:host|proto)=[^;,]*");

	private CacheKeys() {
	}

	/** The path and query, without the parameters that carry credentials. */
	static String target(GatewayRequest request, Set<String> credentialNames) {
		String query = request.rawQuery();
		if (query == null || credentialNames.isEmpty()) {
			return (query != null) ? request.path() + "?" + query : request.path();
		}
		List<String> kept = Arrays.stream(query.split("&", -1))
			.filter((pair) -> !credentialNames
				.contains(Percent.decode(pair.split("=", 2)[0], true).toLowerCase(Locale.ROOT)))
			.toList();
		return kept.isEmpty() ? request.path() : request.path() + "?" + String.join("&", kept);
	}

	/** The part of the key that a custom {@code key} option cannot replace. */
	static String scope(GatewayExchange exchange, String method, @Nullable Identity owner, String bodyDigest,
			String reuseKey) {
		GatewayRequest request = exchange.request();
		StringBuilder scope = new StringBuilder(64).append(method).append(' ').append(request.scheme()).append("://");
		appendAuthority(scope, exchange);
		append(scope, "rule", exchange.upstreamKey());
		append(scope, "reuse", reuseKey.isEmpty() ? null : reuseKey);
		append(scope, "body", bodyDigest.isEmpty() ? null : bodyDigest);
		append(scope, "caller", exchange.attribute(CallerAttributes.CREDENTIALS));
		appendOverrides(scope, MessageParts.of(request).headers());
		if (owner != null) {
			append(scope, "issuer", owner.issuer());
			append(scope, "name", owner.name());
		}
		// Redirects carry it, even if a policy keeps the header from the upstream.
		append(scope, "public", request.publicPrefix().isEmpty() ? null : request.publicPrefix());
		if (exchange.isFromTrustedProxy()) {
			// Upstreams build their links from these.
			request.headers("x-forwarded-prefix").forEach((prefix) -> append(scope, "prefix", prefix));
			request.headers("forwarded")
				.forEach((line) -> FORWARDED_ORIGIN.matcher(line)
					.results()
					.forEach((part) -> append(scope, "forwarded", part.group())));
		}
		return scope.toString();
	}

	/** Adds the path and query that go upstream, if they are not the client's. */
	static String withEdits(String scope, GatewayRequest request, String clientTarget) {
		String edited = target(request, Set.of());
		return edited.equals(clientTarget) ? scope : scope + "\nedited " + edited;
	}

	/**
	 * A port counts, or a client could poison links with one of its choice. But all
	 * gateways' own ports count as one, so that those on one host share their entries.
	 */
	private static void appendAuthority(StringBuilder scope, GatewayExchange exchange) {
		String authority = exchange.request().authority().toLowerCase(Locale.ROOT);
		int colon = authority.lastIndexOf(':');
		if (colon <= authority.lastIndexOf(']')) {
			scope.append(authority);
			return;
		}
		scope.append(authority, 0, colon);
		String port = authority.substring(colon + 1);
		if (!port.equals(defaultPort(exchange.request().scheme()))) {
			InetSocketAddress local = exchange.serverExchange().getRequest().getLocalAddress();
			scope.append(':').append((local != null && port.equals(Integer.toString(local.getPort()))) ? "*" : port);
		}
	}

	/** Some servers answer the path or the method that these headers name. */
	private static void appendOverrides(StringBuilder scope, HttpHeaders headers) {
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = headers.iteratorCharSequence(); all.hasNext();) {
			Map.Entry<CharSequence, CharSequence> header = all.next();
			if (LenientReadings.isOverride(header.getKey())) {
				append(scope, "override", header.getKey() + ": " + header.getValue());
			}
		}
	}

	static String defaultPort(String scheme) {
		return scheme.equals("https") ? "443" : "80";
	}

	// With its length, so that no value can pass for the start of the next.
	private static void append(StringBuilder scope, String label, @Nullable Object value) {
		if (value != null) {
			String text = value.toString();
			scope.append('\n').append(label).append(' ').append(text.length()).append(' ').append(text);
		}
	}

}
