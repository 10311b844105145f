package dev.stoma.internal.policy.requestlimit;

import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.TreeMap;

import dev.stoma.GatewayException;

import org.springframework.http.HttpHeaders;

/**
 * Bounds on a request's headers, in bytes.
 *
 * @param each for one header's name, counted once, and all its values
 * @param total for all headers together
 */
public record HeaderLimit(long each, long total, String message) {

	void enforce(HttpHeaders headers) {
		// Spring may list a name once for each spelling, each time with all its values.
		Map<String, Long> sizes = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
		headers.forEach(
				(name, values) -> sizes.put(name, name.length() + values.stream().mapToLong(String::length).sum()));
		LongSummaryStatistics found = sizes.values().stream().mapToLong(Long::longValue).summaryStatistics();
		if (found.getMax() > this.each || found.getSum() > this.total) {
			throw new GatewayException(431, "headers_too_large", this.message);
		}
	}

}
