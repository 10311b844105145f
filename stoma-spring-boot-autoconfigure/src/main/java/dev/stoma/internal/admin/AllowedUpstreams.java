package dev.stoma.internal.admin;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.spi.OptionChecks;

/**
 * The addresses that stored routes may call. Names are compared as text, and never
 * resolved.
 */
public record AllowedUpstreams(Set<Origin> origins) {

	public static final AllowedUpstreams NONE = new AllowedUpstreams(Set.of());

	private static final Pattern ENTRY = Pattern
		.compile("(https?|lb)://(\\[[0-9a-f:.]+]|(?:\\*\\.)?[\\w~-][\\w.~-]*)(?::(\\d{1,5}|\\*))?/?");

	/**
	 * Ends at the authority, so that nothing can follow which a client would read as the
	 * host.
	 */
	private static final Pattern ADDRESS = Pattern
		.compile("(https?|lb)://(\\[[0-9a-f:.]+]|[\\w~-][\\w.~-]*)(?::(\\d{1,5}))?(?=[/?]|\\z)");

	private static final int ANY_PORT = -1;

	public static AllowedUpstreams of(List<String> entries, String option, OptionChecks.Faults faults) {
		Set<Origin> origins = new LinkedHashSet<>();
		for (int i = 0; i < entries.size(); i++) {
			Matcher entry = ENTRY.matcher(entries.get(i).strip().toLowerCase(Locale.ROOT));
			if (faults.check(entry.matches(), option + "[" + i + "]",
					"Give a scheme, a host and any port, with no path: http://orders:8080, http://*.shop.internal:* or lb://orders")) {
				origins.add(origin(entry));
			}
		}
		return new AllowedUpstreams(origins);
	}

	private static Origin origin(Matcher parts) {
		String port = parts.group(3);
		int usual = parts.group(1).equals("https") ? 443 : 80;
		return new Origin(parts.group(1), parts.group(2),
				(port == null) ? usual : port.equals("*") ? ANY_PORT : Integer.parseInt(port));
	}

	public boolean allows(String url) {
		Matcher parts = ADDRESS.matcher(url.strip().toLowerCase(Locale.ROOT));
		if (!parts.lookingAt() || !url.chars().limit(parts.end()).allMatch((c) -> c < 0x80)) {
			return false;
		}
		Origin address = origin(parts);
		return this.origins.stream().anyMatch((allowed) -> allowed.covers(address));
	}

	/** Why an address is refused. It is not quoted, as it may hold a password. */
	public String problem() {
		return this.origins.isEmpty() ? "A stored route may call no address, since admin-api lists no allowed-upstreams"
				: "A stored route may call only the allowed-upstreams of admin-api: " + String.join(", ", entries());
	}

	public List<String> entries() {
		return this.origins.stream().map(Origin::toString).toList();
	}

	/** A scheme, a host or {@code *.suffix}, and a port. */
	public record Origin(String scheme, String host, int port) {

		boolean covers(Origin address) {
			return this.scheme.equals(address.scheme) && (this.port == ANY_PORT || this.port == address.port)
					&& (this.host.startsWith("*") ? address.host.endsWith(this.host.substring(1))
							: this.host.equals(address.host));
		}

		@Override
		public String toString() {
			return this.scheme + "://" + this.host
					+ (this.scheme.equals("lb") ? "" : (this.port == ANY_PORT) ? ":*" : ":" + this.port);
		}

	}

}
