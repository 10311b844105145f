package dev.stoma.internal.observe;

import java.util.List;
import java.util.Objects;
import java.util.Set;

import dev.stoma.Condition;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * Who may ask for which debug headers.
 *
 * @param requestHeader the header that asks
 * @param condition who is granted
 * @param allowed the lower-case names that may be asked for; {@code *} for all
 * @param failures logs a condition that throws
 */
record DebugAccess(String requestHeader, Condition condition, Set<String> allowed, FailureLog failures) {

	/** Checks the options, and gives nothing if they are off or faulty. */
	static @Nullable DebugAccess of(DebugHeaderSettings options, FaultReporter reporter) {
		if (!options.enabled) {
			return null;
		}
		String header = options.requestHeader.trim();
		reporter.check(HeaderText.isToken(header) && !HeaderText.isManaged(header), "request-header",
				"Give a header name, such as x-stoma-debug");
		List<String> allowed = HeaderText.tokens(Objects.requireNonNullElse(options.allow, List.of("*")));
		reporter.check(allowed.stream().allMatch(HeaderText::isToken), "allow", "List header names, or trace");
		if (options.condition == null) {
			// Binding has reported it.
			return null;
		}
		return new DebugAccess(header, options.condition, Set.copyOf(allowed), new FailureLog("stoma.debug-headers"));
	}

	/** Reads and removes the request header that asks for debug headers. */
	@Nullable DebugRequest takeRequest(Exchange exchange) {
		if (exchange.request().header(this.requestHeader) == null) {
			return null;
		}
		List<String> wanted = HeaderText.tokens(exchange.request().headers(this.requestHeader));
		// The condition judges the request as it came, whatever policies make of it.
		DebugRequest request = wanted.isEmpty() ? null : new DebugRequest(this, Set.copyOf(wanted), exchange.fork());
		exchange.request().removeHeader(this.requestHeader);
		return request;
	}

}
