package dev.stoma.internal.policy.headers;

import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import dev.stoma.GatewayResponse;

/**
 * Changes the lines of a response's headers.
 *
 * @param rewrites each header's name, with what maps its lines; in the order to apply
 * them
 */
public record HeaderRewrites(List<Map.Entry<String, UnaryOperator<List<String>>>> rewrites) {

	Stream<String> names() {
		return this.rewrites.stream().map(Map.Entry::getKey);
	}

	void apply(GatewayResponse response) {
		for (Map.Entry<String, UnaryOperator<List<String>>> rewrite : this.rewrites) {
			String name = rewrite.getKey();
			List<String> lines = response.headers(name);
			// Even if absent, since it may yet come as a trailer.
			response.removeHeader(name);
			if (!lines.isEmpty()) {
				rewrite.getValue().apply(lines).forEach((line) -> response.addHeader(name, line));
			}
		}
	}

}
