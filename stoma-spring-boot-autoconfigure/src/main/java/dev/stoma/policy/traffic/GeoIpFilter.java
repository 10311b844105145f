package dev.stoma.policy.traffic;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.options.OptionChecks;
import dev.stoma.spi.Guard;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;

/**
 * The {@code geo-ip-filter} policy: admits or refuses clients by country, which it learns
 * from a MaxMind database or from a header that a trusted proxy sets.
 */
public final class GeoIpFilter extends PolicySpec {

	private static final Pattern CODE = Pattern.compile("[A-Z][A-Z0-9]");

	/** Not in ISO 3166, but in common use for Kosovo and for Tor. */
	private static final Set<String> UNOFFICIAL = Set.of("XK", "T1");

	/** The only countries that may call, as two-letter codes. */
	private @Nullable List<String> allow;

	/** Countries that may not call, even if allowed. */
	private @Nullable List<String> deny;

	/** A MaxMind country or city database, to use in place of the header. */
	private @Nullable String database;

	/** The header in which a trusted proxy names the country. */
	private String countryHeader = "cf-ipcountry";

	/** Whether a client of no known country passes; by default, only without allow. */
	private @Nullable Boolean allowUnknown;

	private GeoIpFilter() {
		super("geo-ip-filter", Priority.IP_FILTER);
	}

	/** A filter that still needs {@link #allow}, {@link #deny} or both. */
	public static GeoIpFilter create() {
		return new GeoIpFilter();
	}

	/** Sets the only countries that may call. */
	public GeoIpFilter allow(String... countries) {
		this.allow = List.of(countries);
		return this;
	}

	/** Sets countries that may not call, even if allowed. */
	public GeoIpFilter deny(String... countries) {
		this.deny = List.of(countries);
		return this;
	}

	/** Looks addresses up in the MaxMind database at this path or resource location. */
	public GeoIpFilter database(String location) {
		this.database = location;
		return this;
	}

	/** Sets the header in which a trusted proxy names the country. */
	public GeoIpFilter countryHeader(String name) {
		this.countryHeader = name;
		return this;
	}

	/** Sets whether a client of no known country passes. */
	public GeoIpFilter allowUnknown(boolean allow) {
		this.allowUnknown = allow;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Checks.allowOrDeny(this.allow, this.deny, context);
		Set<String> allowed = codes(this.allow, "allow", context);
		Set<String> denied = codes(this.deny, "deny", context);
		boolean allowAll = this.allow == null;
		boolean allowUnknown = Objects.requireNonNullElse(this.allowUnknown, allowAll);
		Function<GatewayExchange, String> locator = locator(context);
		return (Guard) (exchange, chain) -> {
			String country = locator.apply(exchange).trim().toUpperCase(Locale.ROOT);
			boolean known = CODE.matcher(country).matches() && !country.equals("XX");
			if (known ? denied.contains(country) || !(allowAll || allowed.contains(country)) : !allowUnknown) {
				throw refusal();
			}
			exchange.attribute("geo.country", known ? country : null);
			return chain.next(exchange);
		};
	}

	/** What finds a request's country, giving empty text if there is none. */
	private Function<GatewayExchange, String> locator(PolicyContext context) {
		if (this.database != null) {
			if (!ClassUtils.isPresent("com.maxmind.db.Reader", GeoIpFilter.class.getClassLoader())) {
				throw context.fault("database", "Add the dependency com.maxmind.db:maxmind-db to read a database");
			}
			context.doubtUnless(this.countryHeader.equalsIgnoreCase(new GeoIpFilter().countryHeader), "country-header",
					"Has no effect with a database. Remove one of the two");
			CountryDatabase countries = CountryDatabase.open(this.database, context);
			return (exchange) -> countries.countryOf(exchange.clientAddress());
		}
		String name = OptionChecks.headerName(context::check, "country-header", this.countryHeader);
		context.check(context.hasTrustedProxies(), "database",
				"Give a database, or list the proxies that set '" + name + "' in stoma.trusted-proxies");
		return (exchange) -> fromHeader(exchange, name);
	}

	private static String fromHeader(GatewayExchange exchange, String name) {
		if (!exchange.isFromTrustedProxy()) {
			exchange.request().removeHeaderInAnySpelling(name);
			return "";
		}
		List<String> lines = exchange.request().headers(name);
		// A client that names the header in Connection has had it removed.
		List<String> codes = HeaderText.tokens(lines.isEmpty() ? exchange.originalRequest().headers(name) : lines);
		if (codes.size() > 1 && Set.copyOf(codes).size() > 1) {
			// One may be the client's own, and counting it as unknown could admit it.
			throw refusal();
		}
		return codes.isEmpty() ? "" : codes.get(0);
	}

	private static GatewayException refusal() {
		return new GatewayException(403, "geo_denied", "Access from this region is denied");
	}

	private static Set<String> codes(@Nullable List<String> entries, String option, PolicyContext context) {
		Set<String> official = Locale.getISOCountries(Locale.IsoCountryCode.PART1_ALPHA2);
		Set<String> codes = new HashSet<>();
		for (String entry : Objects.requireNonNullElse(entries, List.<String>of())) {
			String code = entry.trim().toUpperCase(Locale.ROOT);
			boolean usable = context.check(CODE.matcher(code).matches(), option,
					"'" + entry + "' is not a two-letter country code such as DE")
					&& context.check(!code.equals("UK"), option, "The code of the United Kingdom is GB")
					&& context.check(!code.equals("XX"), option, "XX means no country; use allow-unknown");
			if (usable && !official.contains(code) && !UNOFFICIAL.contains(code)) {
				context.warn("'" + code + "' under " + option + " is not a country in ISO 3166");
			}
			codes.add(code);
		}
		return codes;
	}

}
