package dev.stoma.policy.transform;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

import dev.stoma.Condition;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.internal.policy.cors.AllowedOrigins;
import dev.stoma.internal.policy.cors.CorsHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Answers CORS preflights, and tells browsers which origins may read a route's responses,
 * its refusals included. The upstream's own CORS headers are dropped.
 */
@WithoutMdc
public final class Cors extends PolicySpec {

	private static final String ORIGIN = "origin";

	/**
	 * Exact origins, patterns such as https://*.example.com, or * for any.
	 */
	private @Nullable List<String> origins;

	/** Allows further origins; may read 'origin'. */
	@Reads(ORIGIN)
	private @Nullable Condition originCondition;

	/** Allows further origins. */
	private @Nullable Predicate<String> originBean;

	/** Methods that a preflight may ask for, or * for any. */
	private List<String> methods = List.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE");

	/** Request headers that a preflight may ask for, or * for any. */
	private List<String> allowHeaders = List.of("*");

	/** Response headers that scripts may read. */
	private List<String> exposeHeaders = List.of();

	/** How long a browser may keep the answer to a preflight. */
	private Duration maxAge = Duration.ofHours(24);

	/** Whether browsers may send cookies and other credentials. */
	private boolean credentials;

	private Cors() {
		super("cors", Priority.CORS);
	}

	/** A policy that allows any origin, until told which. */
	public static Cors create() {
		return new Cors();
	}

	/** Allows exact origins, and patterns such as {@code https://*.example.com}. */
	public Cors origins(String... origins) {
		this.origins = List.of(origins);
		return this;
	}

	/** Allows the origins for which a condition holds. It may read {@code origin}. */
	public Cors originCondition(String condition) {
		this.originCondition = Condition.of(condition, ORIGIN);
		return this;
	}

	/** Allows the origins that pass a test. */
	public Cors origin(Predicate<String> allowed) {
		this.originBean = allowed;
		return this;
	}

	/** Sets the methods that a preflight may ask for. */
	public Cors methods(String... methods) {
		this.methods = List.of(methods);
		return this;
	}

	/** Sets the request headers that a preflight may ask for. */
	public Cors allowHeaders(String... names) {
		this.allowHeaders = List.of(names);
		return this;
	}

	/** Sets the response headers that scripts may read. */
	public Cors exposeHeaders(String... names) {
		this.exposeHeaders = List.of(names);
		return this;
	}

	/** Sets how long a browser may keep the answer to a preflight. */
	public Cors maxAge(Duration maxAge) {
		this.maxAge = maxAge;
		return this;
	}

	/** Sets whether browsers may send cookies and other credentials. */
	public Cors credentials(boolean credentials) {
		this.credentials = credentials;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Condition condition = this.originCondition;
		Predicate<String> bean = this.originBean;
		boolean computed = condition != null || bean != null;
		List<String> listed = (this.origins != null) ? this.origins : computed ? List.of() : List.of("*");
		context.check(computed || !listed.isEmpty(), "origins", "List at least one origin, or \"*\" for any");
		AllowedOrigins allowed = new AllowedOrigins("origins", listed, context,
				(exchange, origin) -> (condition != null && condition.test(exchange, null, Map.of(ORIGIN, origin)))
						|| (bean != null && bean.test(origin)));
		context.check(!(this.credentials && allowed.isAny()), "credentials",
				"Credentials cannot be allowed for every origin (\"*\"). List the trusted ones under 'origins'");
		OptionChecks.notNegative(context::check, "max-age", this.maxAge);
		context.check(!this.methods.isEmpty(), "methods", "List at least one method");
		return new CorsHandler(allowed, OptionChecks.methods(context::check, "methods", this.methods),
				OptionChecks.headerNames(context::check, "allow-headers", this.allowHeaders),
				OptionChecks.headerNames(context::check, "expose-headers", this.exposeHeaders), this.maxAge,
				this.credentials);
	}

}
