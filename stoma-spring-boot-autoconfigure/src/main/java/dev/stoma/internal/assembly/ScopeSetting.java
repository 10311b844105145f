package dev.stoma.internal.assembly;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.Route;
import dev.stoma.Upstream;
import org.jspecify.annotations.Nullable;

/**
 * What an {@code openapi} scope must know of the scopes around it before its children
 * exist.
 *
 * @param prefixes the full path prefixes
 * @param conditions the {@code when} of each scope that has one
 * @param hasPolicies whether it has or inherits any policy
 */
record ScopeSetting(String id, List<String> prefixes, List<String> hosts, List<String> methods, List<Object> conditions,
		int order, Route.Listener listener, @Nullable Upstream upstream, boolean hasPolicies) {

	static ScopeSetting of(GatewayModel model) {
		return new ScopeSetting("", List.of(model.basePath.trim().replaceFirst("/+$", "")), List.of(), List.of(),
				List.of(), 0, Route.Listener.MAIN, null, !model.policies.isEmpty());
	}

	ScopeSetting enter(Route scope) {
		List<String> paths = scope.getPaths().isEmpty() ? this.prefixes
				: scope.getPaths()
					.stream()
					.flatMap((path) -> this.prefixes.stream()
						.map((prefix) -> prefix + path.trim().replaceFirst("(/\\*\\*|/+)$", "")))
					.toList();
		return new ScopeSetting(RouteIds.of(this.id, scope), paths,
				scope.getHosts().isEmpty() ? this.hosts
						: scope.getHosts().stream().map((host) -> host.trim().toLowerCase(Locale.ROOT)).toList(),
				scope.getMethods().isEmpty() ? this.methods
						: scope.getMethods().stream().map((method) -> method.trim().toUpperCase(Locale.ROOT)).toList(),
				Stream.<Object>concat(this.conditions.stream(), Stream.ofNullable(scope.getWhen())).toList(),
				Objects.requireNonNullElse(scope.getOrder(), this.order),
				Objects.requireNonNullElse(scope.getListener(), this.listener),
				(scope.getUpstream() != null) ? scope.getUpstream() : this.upstream,
				this.hasPolicies || !scope.getPolicies().isEmpty());
	}

	/** Equal for scopes that take the same requests. */
	List<Object> matching() {
		return List.of(this.prefixes, this.hosts, this.methods, this.conditions, this.order, this.listener);
	}

}
