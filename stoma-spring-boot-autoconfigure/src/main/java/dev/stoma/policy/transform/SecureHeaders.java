package dev.stoma.policy.transform;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.secureheaders.SecureHeadersHandler;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;

/**
 * The {@code secure-headers} policy: adds the response headers that switch on a browser's
 * protections.
 */
@WithoutMdc
public final class SecureHeaders extends PolicySpec {

	// No frame-ancestors, which would silently overrule another X-Frame-Options.
	private static final Map<String, String> DEFAULTS = Map.of(SecureHeadersHandler.HSTS, "max-age=31536000",
			"Content-Security-Policy", "default-src 'self'; base-uri 'self'; object-src 'none'",
			"X-Content-Type-Options", "nosniff", "X-Frame-Options", "DENY", "Referrer-Policy",
			"strict-origin-when-cross-origin", "Cross-Origin-Opener-Policy", "same-origin",
			"Cross-Origin-Resource-Policy", "same-origin", "X-Permitted-Cross-Domain-Policies", "none",
			"X-XSS-Protection", "0");

	/** Values by header name, in place of the defaults or beside them. */
	private Map<String, String> headers = new LinkedHashMap<>();

	/** Default headers that are not sent. */
	private List<String> omit = List.of();

	/** Whether a header that the response already has is replaced. */
	private boolean replace;

	private SecureHeaders() {
		super("secure-headers", Priority.OBSERVABILITY);
	}

	/** A policy that adds the default headers. */
	public static SecureHeaders create() {
		return new SecureHeaders();
	}

	/** Sets a header, in place of its default or beside the defaults. */
	public SecureHeaders header(String name, String value) {
		this.headers.put(name, value);
		return this;
	}

	/** Sets the default headers that are not sent. */
	public SecureHeaders omit(String... names) {
		this.omit = List.of(names);
		return this;
	}

	/** Sets whether a header that the response already has is replaced. */
	public SecureHeaders replace(boolean replace) {
		this.replace = replace;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Map<String, String> sent = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
		sent.putAll(DEFAULTS);
		for (String name : OptionChecks.headerNames(context::check, "omit", this.omit)) {
			context.doubtUnless(sent.remove(name) != null, "omit",
					"'" + name + "' is not among the defaults. To remove an upstream's header, use response-transform");
			context.check(this.headers.keySet().stream().noneMatch(name::equalsIgnoreCase), "omit",
					"'" + name + "' is also under 'headers'. Remove one of the two");
		}
		HeaderText.checkEditable(this.headers.keySet(),
				(name, problem) -> context.check(false, "headers." + name, problem));
		this.headers.forEach((name, value) -> {
			context.check(!value.isBlank(), "headers." + name,
					"Give a value. To send none, list the header under 'omit'");
			context.doubtUnless(!value.contains("#{"), "headers." + name,
					"This is sent as it is written. For a template, use response-transform");
			// A folded YAML value has line breaks.
			sent.put(name, value.strip().replaceAll("\\s+", " "));
		});
		return new SecureHeadersHandler(sent, this.replace);
	}

}
