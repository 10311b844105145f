package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Converts {@code SecureHeaders}, with the values that it has in SCG. */
final class SecureHeadersFilter {

	private static final String PERMISSIONS = Stream
		.of("accelerometer", "ambient-light-sensor", "autoplay", "battery", "camera", "cross-origin-isolated",
				"display-capture", "document-domain", "encrypted-media", "execution-while-not-rendered",
				"execution-while-out-of-viewport", "fullscreen", "geolocation", "gyroscope", "keyboard-map",
				"magnetometer", "microphone", "midi", "navigation-override", "payment", "picture-in-picture",
				"publickey-credentials-get", "screen-wake-lock", "sync-xhr", "usb", "web-share", "xr-spatial-tracking")
		.map((feature) -> feature + "=()")
		.collect(Collectors.joining(", "));

	private static final List<Header> HEADERS = List.of(
			new Header("X-XSS-Protection", "xss-protection", "1 ; mode=block"),
			new Header("Strict-Transport-Security", "strict-transport-security", "max-age=631138519"),
			new Header("X-Frame-Options", "frame-options", "DENY"),
			new Header("X-Content-Type-Options", "content-type-options", "nosniff"),
			new Header("Referrer-Policy", "referrer-policy", "no-referrer"),
			new Header("Content-Security-Policy", "content-security-policy",
					"default-src 'self' https:; font-src 'self' https: data:; img-src 'self' https: data:; object-src 'none'; script-src https:; style-src 'self' https: 'unsafe-inline'"),
			new Header("X-Download-Options", "download-options", "noopen"),
			new Header("X-Permitted-Cross-Domain-Policies", "permitted-cross-domain-policies", "none"),
			new Header("Permissions-Policy", "permissions-policy", PERMISSIONS));

	private SecureHeadersFilter() {
	}

	static void convert(Definition filter, Setting defaults, DraftRoute route) {
		boolean own = Stream.of("enable", "disable", "permissions-policy")
			.anyMatch((name) -> filter.arg(name).exists());
		Set<String> enabled = names(filter, own ? filter.arg("enable") : defaults.at("enable"));
		Set<String> disabled = names(filter, own ? filter.arg("disable") : defaults.at("disable"));
		Map<String, Object> sent = new LinkedHashMap<>();
		List<String> omitted = new ArrayList<>(List.of("Cross-Origin-Opener-Policy", "Cross-Origin-Resource-Policy"));
		for (Header header : HEADERS) {
			String name = header.name().toLowerCase(Locale.ROOT);
			boolean optional = name.equals("permissions-policy");
			String value = defaults.at(header.property() + (name.equals("x-xss-protection") ? "-header" : ""))
				.text(header.value());
			value = filter.optional(header.property() + (optional ? "" : "-header-value"), value);
			if (!disabled.contains(name) && (!optional || enabled.contains(name))) {
				sent.put(header.name(), value);
			}
			else if (!optional && !name.equals("x-download-options")) {
				omitted.add(header.name());
			}
		}
		route.add(new DraftPolicy("secure-headers", "headers", sent, "omit", omitted)
			.about(sent.keySet().toArray(String[]::new)));
		if (sent.containsKey("Strict-Transport-Security")) {
			route.remarks.note(
					"Strict-Transport-Security is sent over HTTPS only. Behind a proxy that ends TLS, set stoma.trusted-proxies");
		}
	}

	private static Set<String> names(Definition filter, Setting list) {
		return list.texts()
			.stream()
			.map((name) -> filter.fixed(name).toLowerCase(Locale.ROOT))
			.collect(Collectors.toSet());
	}

	private record Header(String name, String property, String value) {
	}

}
