package dev.stoma.internal.policy.ipfilter;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Mono;

/** Runs {@code geo-ip-filter}, and sets the attribute {@code geo.country}. */
public record GeoIpFilterHandler(Function<GatewayExchange, String> locator, Set<String> allowed, Set<String> denied,
		boolean allowAll, boolean allowUnknown) implements Guard {

	public static final Pattern CODE = Pattern.compile("[A-Z][A-Z0-9]");

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		String country = this.locator.apply(exchange).trim().toUpperCase(Locale.ROOT);
		boolean known = CODE.matcher(country).matches() && !country.equals("XX");
		if (known ? this.denied.contains(country) || !(this.allowAll || this.allowed.contains(country))
				: !this.allowUnknown) {
			throw refusal();
		}
		exchange.attribute("geo.country", known ? country : null);
		return chain.next(exchange);
	}

	/** The country that a trusted proxy names in this header; empty if there is none. */
	public static String fromHeader(GatewayExchange exchange, String name) {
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

}
