package dev.stoma.policy.traffic;

import java.time.Duration;
import java.util.regex.Pattern;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.sslenforce.SslEnforceHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * The {@code ssl-enforce} policy: turns plain HTTP away, and sends
 * {@code Strict-Transport-Security} over HTTPS. Behind a proxy that ends TLS it needs
 * {@code stoma.trusted-proxies}.
 */
@WithoutMdc
public final class SslEnforce extends PolicySpec {

	private static final Duration YEAR = Duration.ofDays(365);

	private static final Pattern HOST = Pattern.compile("[\\w.-]+|\\[[0-9a-fA-F:.]+]");

	/** Whether plain HTTP is redirected, rather than refused. */
	private boolean redirect = true;

	/** The host to redirect to. If absent, the one that the client addressed. */
	private @Nullable String httpsHost;

	/** The port to redirect to. */
	private int httpsPort = 443;

	/** How long browsers keep to HTTPS. Zero makes them forget. */
	private Duration hstsMaxAge = YEAR;

	/** Whether browsers keep to HTTPS on subdomains too. */
	private boolean includeSubDomains;

	/** Whether to consent to browsers' preload lists. */
	private boolean preload;

	private SslEnforce() {
		super("ssl-enforce", Priority.GUARD);
	}

	/** A policy that redirects to port 443, and asks for a year of HTTPS. */
	public static SslEnforce create() {
		return new SslEnforce();
	}

	/** Sets whether plain HTTP is redirected, rather than refused. */
	public SslEnforce redirect(boolean redirect) {
		this.redirect = redirect;
		return this;
	}

	/** Sets the host to redirect to. */
	public SslEnforce httpsHost(String host) {
		this.httpsHost = host;
		return this;
	}

	/** Sets the port to redirect to. */
	public SslEnforce httpsPort(int port) {
		this.httpsPort = port;
		return this;
	}

	/** Sets how long browsers keep to HTTPS. */
	public SslEnforce hstsMaxAge(Duration maxAge) {
		this.hstsMaxAge = maxAge;
		return this;
	}

	/** Sets whether browsers keep to HTTPS on subdomains too. */
	public SslEnforce includeSubDomains(boolean include) {
		this.includeSubDomains = include;
		return this;
	}

	/** Sets whether to consent to browsers' preload lists. */
	public SslEnforce preload(boolean preload) {
		this.preload = preload;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		String host = (this.httpsHost != null) ? this.httpsHost.trim() : null;
		context.check(host == null || HOST.matcher(host).matches(), "https-host",
				"Give a host alone, such as shop.example; the port goes in https-port");
		OptionChecks.range(context::check, "https-port", this.httpsPort, 1, 65535);
		OptionChecks.notNegative(context::check, "hsts-max-age", this.hstsMaxAge);
		context.check(!this.preload || (this.includeSubDomains && this.hstsMaxAge.compareTo(YEAR) >= 0), "preload",
				"Needs include-sub-domains: true and an hsts-max-age of at least 365d");
		String hsts = "max-age=" + this.hstsMaxAge.toSeconds() + (this.includeSubDomains ? "; includeSubDomains" : "")
				+ (this.preload ? "; preload" : "");
		String port = (this.httpsPort == 443) ? "" : ":" + this.httpsPort;
		context.doubtUnless(this.redirect || (host == null && port.isEmpty()),
				(host != null) ? "https-host" : "https-port",
				"Has no effect with redirect: false. Remove one of the two");
		return new SslEnforceHandler(hsts, this.redirect, host, port);
	}

}
