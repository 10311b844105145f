package dev.stoma.internal.policy.common;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.Redactor;
import reactor.core.publisher.Mono;

/**
 * What the policies that edit responses have in common.
 */
public final class ResponseEditing {

	private static final Pattern READABLE_CODING = Pattern.compile("(gzip|x-gzip|deflate|identity)\\s*(;.*)?");

	private ResponseEditing() {
	}

	/** Drops {@code Range}, and limits {@code Accept-Encoding} to gzip and deflate. */
	public static void askForEditable(GatewayRequest request) {
		request.removeHeader("Range").removeHeader("If-Range");
		List<String> accepted = request.headers("accept-encoding");
		if (!accepted.isEmpty()) {
			List<String> codings = HeaderText.tokens(accepted);
			codings.removeIf(READABLE_CODING.asMatchPredicate().negate());
			request.header("Accept-Encoding", codings.isEmpty() ? "identity" : String.join(", ", codings));
		}
	}

	public static boolean isSuccessWithContent(GatewayResponse response) {
		return response.status() / 100 == 2 && response.status() != 204 && response.status() != 205;
	}

	/**
	 * Drops the validators, as the edited body can change when the upstream's does not.
	 */
	public static void dropValidators(GatewayResponse response) {
		response.removeHeader("ETag").removeHeader("Last-Modified");
	}

	/**
	 * Makes a policy whose edits depend on the caller warn if a cache would keep them.
	 */
	public static Redactor warningInsideCache(Redactor policy, Stream<String> namesRead) {
		if (namesRead.anyMatch(Set.of("principal", "claim", "hasRole", "hasScope")::contains)) {
			// The compiler reports these itself, as doubtful.
			return policy;
		}
		return new Redactor() {
			@Override
			public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
				return policy.apply(exchange, chain);
			}

			@Override
			public boolean hidesData() {
				return policy.hidesData();
			}

			@Override
			public Policy removals() {
				return policy.removals();
			}

			@Override
			public Policy forRoute(RouteContext context) {
				context.route()
					.policies()
					.stream()
					.takeWhile((outer) -> !outer.name().equals(context.policy().name()))
					.filter((outer) -> outer.type().equals("cache"))
					.findFirst()
					.ifPresent((cache) -> context.warn("It edits the response inside the cache '" + cache.name()
							+ "', so what it computes for one caller is served to others. Give it a priority below "
							+ cache.priority()));
				return policy;
			}
		};
	}

}
