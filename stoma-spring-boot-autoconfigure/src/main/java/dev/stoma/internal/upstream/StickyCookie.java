package dev.stoma.internal.upstream;

import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.http.Cookies;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.options.UpstreamOptions;
import io.netty.handler.codec.http.HttpHeaderNames;
import org.jspecify.annotations.Nullable;

/**
 * The cookie that keeps a client on one address of a pool. It holds a digest of the
 * address's URL, which every gateway computes alike. Pools that share the cookie's name
 * each keep a digest in it, parted by dots.
 */
final class StickyCookie {

	private static final int MAX_POOLS = 16;

	private static final int ID_LENGTH = 16;

	private static final Pattern ID = Pattern.compile("[0-9a-f]{" + ID_LENGTH + "}");

	private final String name;

	private final Map<String, Target> targets = new HashMap<>();

	private final Map<Target, String> ids = new IdentityHashMap<>();

	private StickyCookie(String name, List<Target> pool) {
		this.name = name;
		for (Target target : pool) {
			String id = Digests.sha256Hex(target.url.toString()).substring(0, ID_LENGTH);
			this.targets.put(id, target);
			this.ids.put(target, id);
		}
	}

	static void check(UpstreamOptions options, FaultReporter reporter) {
		reporter.check(options.stickyCookie == null || HeaderText.isToken(options.stickyCookie), "sticky-cookie",
				"Give the cookie's name, such as backend");
		reporter.doubtUnless(!"true".equals(options.stickyCookie) && !"false".equals(options.stickyCookie),
				"sticky-cookie",
				"This is the cookie's name, not a switch. Give a name, such as backend, or remove this");
	}

	/** Null if the options ask for none. */
	static @Nullable StickyCookie of(UpstreamOptions options, List<Target> pool) {
		return (options.stickyCookie != null) ? new StickyCookie(options.stickyCookie, pool) : null;
	}

	/** The address that the client's cookie names, if any. */
	@Nullable Target pinned(Exchange exchange) {
		return sentIds(exchange).map(this.targets::get).filter(Objects::nonNull).findFirst().orElse(null);
	}

	/** Sets the cookie, unless it names this address already. */
	void pin(Exchange exchange, Target target, GatewayResponse response) {
		if (pinned(exchange) == target) {
			return;
		}
		Stream<String> others = sentIds(exchange)
			.filter((id) -> !this.targets.containsKey(id) && ID.matcher(id).matches());
		String value = Stream.concat(Stream.of(this.ids.get(target)), others)
			.limit(MAX_POOLS)
			.collect(Collectors.joining("."));
		GatewayRequest request = exchange.request();
		String path = (request.publicPrefix().isEmpty() || this.name.startsWith("__Host-")) ? "/"
				: request.publicPrefix();
		response.addHeader("Set-Cookie", this.name + "=" + value + "; Path=" + path + "; HttpOnly; SameSite=Lax"
				+ (request.scheme().equals("https") ? "; Secure" : ""));
	}

	/** As the client sent them, since a route may keep cookies from its upstream. */
	private Stream<String> sentIds(Exchange exchange) {
		return Cookies.pairs(exchange.shared().inbound().headers().getAll(HttpHeaderNames.COOKIE))
			.filter((cookie) -> cookie.getKey().equals(this.name))
			.limit(1)
			.flatMap((cookie) -> Arrays.stream(cookie.getValue().split("\\.", MAX_POOLS + 1)));
	}

}
