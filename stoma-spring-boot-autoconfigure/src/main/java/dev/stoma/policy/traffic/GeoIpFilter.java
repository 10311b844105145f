package dev.stoma.policy.traffic;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.common.TrafficOptionChecks;
import dev.stoma.internal.policy.ipfilter.CountryDatabase;
import dev.stoma.internal.policy.ipfilter.GeoIpFilterHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;

/**
 * The {@code geo-ip-filter} policy: admits or refuses clients by country, which it learns
 * from a MaxMind database or from a header that a trusted proxy sets.
 */
@WithoutMdc
public final class GeoIpFilter extends PolicySpec {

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

	/**
	 * Whether a client of no known country passes; by default, false if allow is set,
	 * otherwise true.
	 */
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
		TrafficOptionChecks.allowOrDeny(this.allow, this.deny, context);
		Set<String> allowed = codes(this.allow, "allow", context);
		Set<String> denied = codes(this.deny, "deny", context);
		boolean allowAll = this.allow == null;
		boolean allowUnknown = Objects.requireNonNullElse(this.allowUnknown, allowAll);
		Function<GatewayExchange, String> locator = locator(context);
		return new GeoIpFilterHandler(locator, allowed, denied, allowAll, allowUnknown);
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
		return (exchange) -> GeoIpFilterHandler.fromHeader(exchange, name);
	}

	private static Set<String> codes(@Nullable List<String> entries, String option, PolicyContext context) {
		Set<String> official = Locale.getISOCountries(Locale.IsoCountryCode.PART1_ALPHA2);
		Set<String> codes = new HashSet<>();
		for (String entry : Objects.requireNonNullElse(entries, List.<String>of())) {
			String code = entry.trim().toUpperCase(Locale.ROOT);
			boolean usable = context.check(GeoIpFilterHandler.CODE.matcher(code).matches(), option,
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
