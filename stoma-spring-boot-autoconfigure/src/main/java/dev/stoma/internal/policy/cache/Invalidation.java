package dev.stoma.internal.policy.cache;

import java.net.URI;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.http.RequestTargets;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheStore;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The purges that responses cause: by RFC 9111, 4.4, and by {@code x-cache-expire}. */
final class Invalidation {

	private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS", "TRACE", "QUERY", "PROPFIND",
			"REPORT", "SEARCH");

	private static final Duration MAX_WAIT = Duration.ofMillis(250);

	private static final Duration DEADLINE = Duration.ofSeconds(30);

	private final CacheStore store;

	private final StoreGuard guard;

	Invalidation(CacheStore store, StoreGuard guard) {
		this.store = store;
		this.guard = guard;
	}

	static boolean isUnsafe(String method) {
		return !SAFE_METHODS.contains(method);
	}

	/** What a response's {@code x-cache-expire} names. */
	static List<CacheFilter> expiredBy(GatewayResponse response) {
		List<String> lines = MessageParts.of(response).headers().getAll(StoredHeaders.EXPIRE);
		return lines.isEmpty() ? List.of() : FieldLists.plain(lines).stream().map(CacheFilter.all()::glob).toList();
	}

	/** What the response to an unsafe request makes obsolete. */
	static List<CacheFilter> changedBy(GatewayRequest original, String target, GatewayResponse response) {
		if (response.status() < 200 || response.status() >= 400) {
			return List.of();
		}
		return Stream
			.concat(Stream.of(target),
					Stream.of("location", "content-location")
						.flatMap((name) -> response.headers(name).stream())
						.flatMap((reference) -> sameOriginTarget(original, reference).stream()))
			.distinct()
			.map((changed) -> CacheFilter.all().url(original.host(), changed))
			.toList();
	}

	private static Optional<String> sameOriginTarget(GatewayRequest base, String reference) {
		try {
			String prefix = base.publicPrefix();
			// URI.resolve would drop the last segment before a bare query.
			URI url = new URI(base.publicUrl(base.path())).resolve(new URI(RequestTargets.encodeIllegal(
					(reference.startsWith("?") ? prefix + base.path() : "") + reference.split("#", -1)[0],
					StandardCharsets.ISO_8859_1)));
			if (!base.scheme().equalsIgnoreCase(url.getScheme()) || url.getRawAuthority() == null
					|| !withPort(url.getRawAuthority(), base).equalsIgnoreCase(withPort(base.authority(), base))
					|| !RequestTargets.startsWithSegments(url.getRawPath(), prefix)) {
				return Optional.empty();
			}
			String path = url.getRawPath().substring(prefix.length());
			return Optional
				.of((path.isEmpty() ? "/" : path) + ((url.getRawQuery() != null) ? "?" + url.getRawQuery() : ""));
		}
		catch (URISyntaxException ex) {
			return Optional.empty();
		}
	}

	private static String withPort(String authority, GatewayRequest base) {
		return (authority.lastIndexOf(':') > authority.lastIndexOf(']')) ? authority
				: authority + ":" + CacheKeys.defaultPort(base.scheme());
	}

	/**
	 * Purges, and completes once that is done or has taken too long to hold a response
	 * back. The purge goes on even then, and when the client leaves. Never fails.
	 */
	Mono<Void> purge(List<CacheFilter> filters) {
		if (filters.isEmpty()) {
			return Mono.empty();
		}
		CompletableFuture<Void> purging = Flux.fromIterable(filters)
			.flatMap((filter) -> this.guard.call(DEADLINE, () -> this.store.purge(filter)).onErrorComplete(), 8)
			.then()
			.toFuture();
		return purging.isDone() ? Mono.empty() : Mono.fromFuture(purging, true).timeout(MAX_WAIT, Mono.empty());
	}

}
