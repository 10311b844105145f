package dev.stoma.internal.upstream;

import java.util.Objects;

import dev.stoma.internal.support.http.RequestTargets;
import org.jspecify.annotations.Nullable;

/**
 * Maps the paths that an upstream writes to those at which one request's client reaches
 * them.
 *
 * @param upstreamBase the path of the upstream's URL
 * @param outer the request's public prefix
 * @param stripped what {@code strip-prefix} took from the request's path
 * @param told the {@code X-Forwarded-Prefix} that the upstream was sent, or empty
 */
record PublicPaths(String upstreamBase, String outer, String stripped, String told) {

	/**
	 * The public form of a path that is surely the upstream's own, or null if it has
	 * none.
	 */
	@Nullable String ofOwn(String path) {
		if (!RequestTargets.startsWithSegments(path, this.upstreamBase)) {
			return null;
		}
		String mapped = this.outer + this.stripped + path.substring(this.upstreamBase.length());
		return mapped.startsWith("/") ? mapped : "/" + mapped;
	}

	/**
	 * The public form of a path that may have the prefix already, because the upstream
	 * honours {@code X-Forwarded-Prefix} or is configured with what the route strips.
	 */
	String of(String path) {
		if (!isUnder(path, this.upstreamBase)) {
			if (isUnder(path, this.outer + this.stripped) || isUnder(path, this.told)) {
				return path;
			}
			if (isUnder(path, this.stripped)) {
				return this.outer + path;
			}
		}
		return Objects.requireNonNullElse(ofOwn(path), path);
	}

	private static boolean isUnder(String path, String prefix) {
		return !prefix.isEmpty() && RequestTargets.startsWithSegments(path, prefix);
	}

}
