package dev.stoma;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

import dev.stoma.internal.support.http.Cookies;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.GuardReads;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;

/**
 * The request as it will go upstream. Hop-by-hop headers are already gone, and forwarding
 * headers set. Stoma extends this class and may add to it.
 */
public abstract non-sealed class GatewayRequest extends GatewayMessage<GatewayRequest> {

	/** For Stoma's use. */
	protected GatewayRequest() {
	}

	/** The method, such as {@code GET}. */
	public abstract String method();

	/** Changes the method. */
	public abstract GatewayRequest method(String method);

	/** {@code http} or {@code https}, as the client used it. */
	public abstract String scheme();

	/** The host and any port, as the client addressed them. */
	public abstract String authority();

	/** The host that the client addressed, in lower case and without a port. */
	public abstract String host();

	/**
	 * What stands before {@link #path()} in the client's URL: a trusted proxy's
	 * {@code X-Forwarded-Prefix}, then {@code spring.webflux.base-path}. It is empty, or
	 * has a leading slash and no final one.
	 */
	public abstract String publicPrefix();

	/**
	 * The absolute URL at which this client reaches a path of the gateway. Unless a route
	 * lists its {@code hosts}, the host in it is whichever the client named.
	 * @param target a raw path as routes see it, with any query; empty for the base URL
	 */
	public final String publicUrl(String target) {
		Assert.isTrue(target.isEmpty() || target.startsWith("/"), "The path must start with a slash");
		return scheme() + "://" + authority() + publicPrefix() + target;
	}

	/** The raw path, escapes and all. To make decisions, use {@link #decodedPath()}. */
	public abstract String path();

	/**
	 * Changes the raw path. Characters that cannot stand in one are percent-encoded.
	 * @throws GatewayException if it has dot segments or no leading slash
	 */
	public abstract GatewayRequest path(String rawPath);

	/** The raw query without its {@code ?}. */
	public abstract @Nullable String rawQuery();

	/** Changes the raw query. Characters that cannot stand in one are percent-encoded. */
	public abstract GatewayRequest rawQuery(@Nullable String rawQuery);

	/**
	 * Removes a header, and those that some servers take for it: {@code X_User} for
	 * {@code X-User}.
	 */
	public final GatewayRequest removeHeaderInAnySpelling(String name) {
		HeaderText.removeAnySpelling(MessageParts.of(this).headers(), name);
		MessageParts.of(this).hideTrailer(name);
		return this;
	}

	/**
	 * Whether the client asks to switch to WebSocket, or to one of the route's
	 * {@code upgrades}.
	 */
	public abstract boolean isUpgrade();

	/**
	 * Sends this request to another upstream, one from {@link PolicyContext#upstream}.
	 */
	public abstract GatewayRequest upstream(Upstream upstream);

	/** Sends the client's {@code Host} upstream in place of the target's. */
	public abstract GatewayRequest preserveHost();

	/** Lets the upstream take this long over its headers, if its own limit is shorter. */
	public abstract GatewayRequest allowResponseTime(Duration time);

	/**
	 * Adds a hook that sees the final address and may edit the final headers, each time
	 * the request is about to be sent. Signatures belong here.
	 */
	public abstract GatewayRequest beforeSend(BiConsumer<URI, HttpHeaders> hook);

	/**
	 * The path as routing reads it: decoded, without empty segments or
	 * {@code ;parameters}. An encoded slash stays {@code %2F}.
	 */
	public final String decodedPath() {
		return RequestTargets.segments(path())
			.stream()
			.map((segment) -> segment.replace("/", "%2F"))
			.collect(Collectors.joining("/", "/", ""));
	}

	/** The first decoded value of a query parameter. */
	public final @Nullable String query(String name) {
		List<String> values = queries(name);
		String value = values.isEmpty() ? null : values.get(0);
		GuardReads reads = MessageParts.of(this).guardReads();
		if (reads != null) {
			reads.query(rawQuery(), name, value);
		}
		return value;
	}

	/** Every decoded value of a query parameter. */
	public final List<String> queries(String name) {
		return RequestTargets.queryValues(rawQuery(), name);
	}

	/** Sets a query parameter. The others keep their bytes and order. */
	public final GatewayRequest query(String name, String value) {
		return rawQuery(RequestTargets.withQueryValue(rawQuery(), name, value));
	}

	/** Removes a query parameter. The others keep their bytes and order. */
	public final GatewayRequest removeQuery(String name) {
		return rawQuery(RequestTargets.withQueryValue(rawQuery(), name, null));
	}

	/** The value of a cookie. */
	public final @Nullable String cookie(String name) {
		String value = Cookies.pairs(headers("cookie"))
			.filter((cookie) -> cookie.getKey().equals(name))
			.map(Map.Entry::getValue)
			.findFirst()
			.orElse(null);
		MessageParts parts = MessageParts.of(this);
		GuardReads reads = parts.guardReads();
		if (reads != null) {
			reads.cookie(parts.headers(), name, value);
		}
		return value;
	}

}
