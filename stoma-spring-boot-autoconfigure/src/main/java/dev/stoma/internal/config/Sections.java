package dev.stoma.internal.config;

import java.util.List;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.Upstream;
import dev.stoma.internal.assembly.DiscoveryOptions;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

/**
 * The keys under {@code stoma} that declare things, as opposed to {@link StomaSettings}.
 */
final class Sections {

	/** The policies on every route. */
	List<Policy> policies = List.of();

	/** Named policies. Each becomes a Policy bean. */
	Map<String, Policy> definitions = Map.of();

	/** Named upstreams, which routes can share. */
	Map<String, Upstream> upstreams = Map.of();

	/** Options for every upstream that does not state them. */
	@Nullable UpstreamOptions upstreamDefaults;

	/** Routes for the services that a ReactiveDiscoveryClient lists. */
	@Nullable DiscoveryOptions discovery;

	/** The routes by id. */
	Map<String, RouteOptions> routes = Map.of();

}
