package dev.stoma.internal.config;

import java.util.List;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.Upstream;
import dev.stoma.internal.assembly.DiscoveryOptions;
import dev.stoma.internal.consumers.ConsumerOptions;
import dev.stoma.internal.consumers.PlanOptions;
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

	/** Plans by name: the rate, the quota and the routes that a consumer gets. */
	Map<String, PlanOptions> plans = Map.of();

	/** Consumers by name, with their plans and keys. */
	Map<String, ConsumerOptions> consumers = Map.of();

	/** The routes by id. */
	Map<String, RouteOptions> routes = Map.of();

}
