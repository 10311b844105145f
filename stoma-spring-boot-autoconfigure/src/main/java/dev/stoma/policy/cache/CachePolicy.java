package dev.stoma.policy.cache;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.cache.CacheHandler;
import dev.stoma.internal.policy.cache.CacheSettings;
import dev.stoma.internal.policy.cache.Freshness;
import dev.stoma.internal.policy.cache.Storability;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import dev.stoma.store.CachePurger;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * The {@code cache} policy: stores and reuses responses, as a shared HTTP cache under RFC
 * 9111. To remove entries, use the {@link CachePurger} bean.
 */
@WithoutMdc
public final class CachePolicy extends PolicySpec {

	private static final Set<String> CACHEABLE_METHODS = Set.of("GET", "HEAD", "POST", "QUERY");

	/**
	 * The lifetime of a response that states none. With {@code 0s}, such a response is
	 * kept only if it has a validator.
	 */
	private Duration ttl = Duration.ofMinutes(5);

	/**
	 * The statuses to which {@code ttl} and {@code x-cache-timeout} apply. Others must
	 * state a lifetime.
	 */
	private List<Integer> cacheableStatuses = List.of(200, 203, 204, 300, 301, 308, 404, 405, 410, 414);

	/**
	 * The methods to cache. {@code HEAD} reads the entries of {@code GET}. {@code POST}
	 * and {@code QUERY} add a hash of the body to the key.
	 */
	private List<String> methods = List.of("GET", "HEAD");

	/**
	 * A template for the key. If it comes out empty, the default applies. By default, the
	 * path and query.
	 */
	private @Nullable Template key;

	/** Computes the key, in place of {@code key}. */
	private @Nullable Function<GatewayExchange, String> keyBean;

	/** Request headers to add to each response's {@code Vary}. */
	private List<String> varyHeaders = List.of();

	/** Whether each verified, named caller has entries of their own. */
	private boolean perIdentity;

	/**
	 * How long a stale response is served while it is refreshed, if it has no such
	 * directive.
	 */
	private Duration staleWhileRevalidate = Duration.ZERO;

	/** How long a stale response stands in for an error, if it has no such directive. */
	private Duration staleIfError = Duration.ZERO;

	/**
	 * Whether a response with {@code Last-Modified} and no lifetime stays fresh for a
	 * tenth of its age, up to a day, in place of {@code ttl}. With {@code public}, this
	 * covers any status.
	 */
	private boolean heuristic;

	/**
	 * Memory for this policy's entries. As much again may hold bodies that are still
	 * arriving.
	 */
	private DataSize maxSize = DataSize.ofMegabytes(64);

	/** The largest body to store. Larger ones stream through. */
	private DataSize maxEntrySize = DataSize.ofMegabytes(1);

	/**
	 * The response header that carries the outcome, such as {@code HIT} or {@code MISS}.
	 */
	private String cacheStatusHeader = "x-cache";

	private CachePolicy() {
		super("cache", Priority.CACHE);
	}

	/** A cache with the defaults. */
	public static CachePolicy create() {
		return new CachePolicy();
	}

	/** Sets the lifetime of a response that states none. */
	public CachePolicy ttl(Duration ttl) {
		this.ttl = ttl;
		return this;
	}

	/** Sets the statuses that need not state a lifetime. */
	public CachePolicy cacheableStatuses(int... statuses) {
		this.cacheableStatuses = Arrays.stream(statuses).boxed().toList();
		return this;
	}

	/** Sets the methods to cache, of GET, HEAD, POST and QUERY. */
	public CachePolicy methods(String... methods) {
		this.methods = List.of(methods);
		return this;
	}

	/** Uses a {@link Template} in place of the path and query. */
	public CachePolicy key(String template) {
		this.key = Template.of(template);
		return this;
	}

	/** Uses what the function returns in place of the path and query. */
	public CachePolicy key(Function<GatewayExchange, String> key) {
		this.keyBean = key;
		return this;
	}

	/** Adds request headers to each response's {@code Vary}. */
	public CachePolicy varyHeaders(String... names) {
		this.varyHeaders = List.of(names);
		return this;
	}

	/** Sets whether each verified, named caller has entries of their own. */
	public CachePolicy perIdentity(boolean perIdentity) {
		this.perIdentity = perIdentity;
		return this;
	}

	/** Sets how long a stale response is served while it is refreshed. */
	public CachePolicy staleWhileRevalidate(Duration time) {
		this.staleWhileRevalidate = time;
		return this;
	}

	/**
	 * Sets whether {@code Last-Modified} gives a lifetime to a response that states none.
	 */
	public CachePolicy heuristic(boolean heuristic) {
		this.heuristic = heuristic;
		return this;
	}

	/** Sets how long a stale response stands in for an error. */
	public CachePolicy staleIfError(Duration time) {
		this.staleIfError = time;
		return this;
	}

	/** Sets the memory for this policy's entries. */
	public CachePolicy maxSize(DataSize maxSize) {
		this.maxSize = maxSize;
		return this;
	}

	/** Sets the largest body to store. */
	public CachePolicy maxEntrySize(DataSize maxEntrySize) {
		this.maxEntrySize = maxEntrySize;
		return this;
	}

	/** Names the response header that says HIT, MISS and so on. */
	public CachePolicy cacheStatusHeader(String name) {
		this.cacheStatusHeader = name;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Set<String> methods = this.methods.stream()
			.map((method) -> method.trim().toUpperCase(Locale.ROOT))
			.collect(Collectors.toUnmodifiableSet());
		List<String> vary = OptionChecks.headerNames(context::check, "vary-headers", this.varyHeaders);
		checkMethods(context, methods);
		checkHeaders(context, vary);
		context.check(this.cacheableStatuses.stream().allMatch(Storability::isStorableStatus), "cacheable-statuses",
				"Must be from 200 to 599, other than 206, 304, 412 and 416");
		context.check(this.key == null || this.keyBean == null, "key-bean", "Give either key or key-bean, not both");
		OptionChecks.size(context::check, "max-entry-size", this.maxEntrySize, 1, DataSize.ofMegabytes(256));
		Freshness.Defaults defaults = new Freshness.Defaults(OptionChecks.millis(context::check, "ttl", this.ttl),
				Set.copyOf(this.cacheableStatuses),
				OptionChecks.millis(context::check, "stale-while-revalidate", this.staleWhileRevalidate),
				OptionChecks.millis(context::check, "stale-if-error", this.staleIfError), this.heuristic);
		if (!context.check(this.maxSize.toBytes() > 0, "max-size", "Must be at least 1B")) {
			return this;
		}
		Template template = this.key;
		context.doubtUnless(
				this.maxEntrySize.compareTo(this.maxSize) <= 0
						|| this.maxEntrySize.equals(new CachePolicy().maxEntrySize),
				"max-entry-size", "No entry can be larger than max-size. Raise that too");
		CacheSettings settings = new CacheSettings(defaults, methods,
				(template != null) ? template::render : this.keyBean, vary, this.perIdentity,
				Math.min(this.maxEntrySize.toBytes(), this.maxSize.toBytes()));
		return CacheHandler.assemble(context, settings, this.maxSize, this.cacheStatusHeader.trim());
	}

	private static void checkMethods(PolicyContext context, Set<String> methods) {
		context.check(!methods.isEmpty() && CACHEABLE_METHODS.containsAll(methods), "methods",
				"List one or more of GET, HEAD, POST and QUERY");
		context.check(!methods.contains("HEAD") || methods.contains("GET"), "methods",
				"HEAD is answered from the entries of GET, so list GET too");
	}

	private void checkHeaders(PolicyContext context, List<String> vary) {
		context.check(!vary.contains("*"), "vary-headers", "'*' is not a header name");
		OptionChecks.editableHeader(context::check, "cache-status-header", this.cacheStatusHeader);
		context.check(!this.cacheStatusHeader.trim().equalsIgnoreCase("cache-status"), "cache-status-header",
				"Cache-Status is always sent, in the form of RFC 9211; choose another name");
	}

}
