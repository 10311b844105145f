package dev.stoma.internal.policy.staticfiles;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.core.io.Resource;

/**
 * Runs {@code static}: decides which file a request stands for. Its answer counts as the
 * upstream's.
 *
 * @param prefix the segments to strip
 * @param index the name of a folder's own page; empty for none
 * @param fallback the segments of the single page, if there is one
 */
public record StaticFilesHandler(StaticFolder folder, List<String> prefix, String index,
		@Nullable List<String> fallback, FileResponder responder) implements Policy {

	@Override
	public Policy forRoute(RouteContext context) {
		context.doubtUnless(context.route().paths().stream().anyMatch(this::canStartWithPrefix), "strip-prefix",
				"No request of the route starts with this: its full path is "
						+ String.join(", ", context.route().paths()) + ". Give the leading segments of that");
		return this;
	}

	private boolean canStartWithPrefix(String pattern) {
		List<String> fixed = RequestTargets.segments(pattern.replaceFirst("[^/]*[*?{].*", ""));
		int shared = Math.min(fixed.size(), this.prefix.size());
		return fixed.subList(0, shared).equals(this.prefix.subList(0, shared));
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		String method = exchange.request().method();
		if (!method.equals("GET") && !method.equals("HEAD")) {
			throw new GatewayException(405, "method_not_allowed", "Files can only be read").header("Allow",
					"GET, HEAD");
		}
		return Mono.defer(() -> serve(exchange))
			.subscribeOn(Schedulers.boundedElastic())
			.onErrorMap(RejectedExecutionException.class,
					(error) -> new GatewayException(503, "upstream_busy", "Too many requests are waiting for files")
						.header("Retry-After", "1"));
	}

	private Mono<GatewayResponse> serve(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		List<String> segments = RequestTargets.segments(request.path());
		if (Collections.indexOfSubList(segments, this.prefix) != 0
				|| segments.stream().skip(this.prefix.size()).anyMatch(StaticFolder::isHidden)) {
			throw notFound();
		}
		List<String> path = segments.subList(this.prefix.size(), segments.size());
		boolean slash = request.path().endsWith("/");
		Resource file = slash ? null : this.folder.find(path);
		if (file != null) {
			return this.responder.send(file, exchange);
		}
		Resource page = this.index.isEmpty() ? null
				: this.folder.find(Stream.concat(path.stream(), Stream.of(this.index)).toList());
		if (page != null) {
			GatewayRequest original = exchange.originalRequest();
			return original.path().endsWith("/") ? this.responder.send(page, exchange)
					: Mono.just(withFinalSlash(original));
		}
		return fallBack(exchange, !slash && !path.isEmpty() && path.get(path.size() - 1).contains("."));
	}

	/**
	 * A missing script must not be answered with a page, but a browser may open
	 * /users/ann.lee.
	 */
	private Mono<GatewayResponse> fallBack(GatewayExchange exchange, boolean looksLikeFile) {
		Resource page = (this.fallback != null) ? this.folder.find(this.fallback) : null;
		if (page == null) {
			throw notFound();
		}
		if (!looksLikeFile) {
			return this.responder.send(page, exchange);
		}
		if (HeaderText.tokens(exchange.request().headers("accept"))
			.stream()
			.map(HeaderText::mediaType)
			.noneMatch("text/html"::equals)) {
			throw notFound().header("Vary", "Accept");
		}
		return this.responder.send(page, exchange).map((response) -> response.header("Vary", "Accept"));
	}

	/**
	 * A page's relative links need the slash. The reference is relative too, so it holds
	 * behind any prefix.
	 */
	private static GatewayResponse withFinalSlash(GatewayRequest request) {
		String query = request.rawQuery();
		return GatewayResponse.of(308)
			.header("Location", "." + request.path().substring(request.path().lastIndexOf('/')) + "/"
					+ ((query != null) ? "?" + query : ""));
	}

	private static GatewayException notFound() {
		return new GatewayException(404, "not_found", "There is no such file");
	}

}
