package dev.stoma.internal.policy.cors;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.GatewayExchange;
import dev.stoma.PolicyContext;

/**
 * The origins that {@code cors} allows.
 */
public final class AllowedOrigins {

	private static final Pattern ORIGIN = Pattern
		.compile("([a-z][a-z0-9+.-]*://)(\\*\\.)?([a-z0-9_.-]+|\\[[0-9a-f:.]+])(:[0-9]{1,5})?/?");

	/** What sandboxed frames and local files send, so that any site can claim it. */
	private static final String OPAQUE = "null";

	private final Set<String> exact = new HashSet<>();

	private final List<Subdomains> patterns = new ArrayList<>();

	private final BiPredicate<GatewayExchange, String> computed;

	private final boolean any;

	public AllowedOrigins(String option, List<String> origins, PolicyContext context,
			BiPredicate<GatewayExchange, String> computed) {
		for (String origin : origins) {
			add(option, origin.trim().toLowerCase(Locale.ROOT), context);
		}
		this.any = this.exact.contains("*");
		this.computed = computed;
	}

	private void add(String option, String origin, PolicyContext context) {
		Matcher parts = ORIGIN.matcher(origin);
		if (origin.equals("*") || origin.equals(OPAQUE)) {
			this.exact.add(origin);
		}
		else if (context.check(parts.matches(), option, "'" + origin + "' is not an origin. Give scheme, ASCII host "
				+ "and any port, without a path: https://shop.example or https://*.shop.example")) {
			String scheme = parts.group(1);
			String port = Objects.requireNonNullElse(parts.group(4), "");
			// Browsers leave a default port out.
			boolean implied = (scheme + port).equals("https://:443") || (scheme + port).equals("http://:80");
			String authority = parts.group(3) + (implied ? "" : port);
			if (parts.group(2) != null) {
				this.patterns.add(new Subdomains(scheme, "." + authority));
			}
			else {
				this.exact.add(scheme + authority);
			}
		}
	}

	public boolean isAny() {
		return this.any;
	}

	public boolean allows(GatewayExchange exchange, String origin) {
		String lowerCase = origin.toLowerCase(Locale.ROOT);
		if (this.any || this.exact.contains(lowerCase)) {
			return true;
		}
		for (Subdomains pattern : this.patterns) {
			if (pattern.matches(lowerCase)) {
				return true;
			}
		}
		return !lowerCase.equals(OPAQUE) && !origin.equals("*") && this.computed.test(exchange, origin);
	}

	private record Subdomains(String scheme, String suffix) {

		boolean matches(String origin) {
			int end = origin.length() - this.suffix.length();
			if (end <= this.scheme.length() || !origin.startsWith(this.scheme) || !origin.endsWith(this.suffix)) {
				return false;
			}
			for (int i = this.scheme.length(); i < end; i++) {
				char c = origin.charAt(i);
				if ((c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '-' && c != '_' && c != '.') {
					return false;
				}
			}
			return origin.charAt(this.scheme.length()) != '.';
		}

	}

}
