package dev.stoma.internal.upstream;

import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

/**
 * Applies {@code stoma.upstream-override}: one address in place of every remote
 * upstream's.
 */
public final class UpstreamOverride {

	private final @Nullable UpstreamUrl target;

	/** Checks the URL, if there is one, and warns that it is in force. */
	public UpstreamOverride(@Nullable String url, FaultReporter reporter) {
		UpstreamUrl target = (url != null) ? reporter.attempt("upstream-override", () -> UpstreamUrl.parse(url)) : null;
		if (target != null && reporter.check(!target.scheme().equals("lb"), "upstream-override",
				"Give an http:// or https:// URL")) {
			reporter.warn("stoma.upstream-override sends the requests of every upstream to " + target
					+ ". It is meant for development");
		}
		this.target = target;
	}

	/**
	 * Edits options that have been merged with the defaults. What shapes the request
	 * stays.
	 */
	void applyTo(UpstreamOptions options, UpstreamOptions defaults) {
		String own = (options.urls != null && !options.urls.isEmpty()) ? options.urls.get(0).url : options.url;
		if (this.target == null || (own == null && options.lambda == null)) {
			return;
		}
		// A faulty URL stays, so that it is reported.
		UpstreamUrl parsed = (own != null)
				? new Faults().reporter(null, null, null).attempt("", () -> UpstreamUrl.parse(own)) : null;
		if (own != null && parsed == null) {
			return;
		}
		boolean tls = this.target.scheme().equals("https");
		options.url = this.target + ((parsed != null) ? parsed.basePath() : "");
		if (options.protocol != null && options.protocol != UpstreamOptions.Protocol.HTTP1) {
			options.protocol = tls ? UpstreamOptions.Protocol.H2 : UpstreamOptions.Protocol.H2C;
		}
		options.sslBundle = defaults.sslBundle;
		options.urls = null;
		options.lambda = null;
		options.host = null;
		options.tlsName = null;
		options.proxy = null;
		options.webClient = null;
		options.healthCheck = null;
		options.stickyCookie = null;
	}

}
