package dev.stoma.internal.policy.cache;

import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** What the cache knows of the route that it is on. */
final class CachedRoute {

	private static final Set<String> STANDARD_CREDENTIALS = Set.of("authorization", "cookie");

	private final RouteContext context;

	private final Set<String> credentialNames;

	private final AtomicBoolean routedInside = new AtomicBoolean();

	CachedRoute(RouteContext context) {
		this.context = context;
		this.credentialNames = context.credentials()
			.stream()
			.filter((name) -> !STANDARD_CREDENTIALS.contains(name))
			.collect(Collectors.toUnmodifiableSet());
	}

	String id() {
		return this.context.route().id();
	}

	/** The route's credentials other than {@code Authorization} and {@code Cookie}. */
	Set<String> credentialNames() {
		return this.credentialNames;
	}

	/** As {@link RouteContext#reuseKey}. */
	@Nullable String reuseKey(GatewayExchange exchange, boolean personal) {
		return this.routedInside.get() ? null : this.context.reuseKey(exchange, personal);
	}

	String revision(GatewayExchange exchange) {
		return this.context.revision(exchange);
	}

	/**
	 * Whether the upstream that answered is the one that was chosen when the request
	 * reached the cache. If a policy further in chose another, no key can be trusted on
	 * this route.
	 */
	boolean confirmUpstream(GatewayExchange exchange, GatewayResponse response) {
		MessageParts.ChosenUpstream other = MessageParts.of(response).answeredBy();
		if (other == null || other.key().equals(exchange.upstreamKey())) {
			return true;
		}
		if (other.equals(MessageParts.ChosenUpstream.BY_FILTER) && this.routedInside.compareAndSet(false, true)) {
			LoggerFactory.getLogger("dev.stoma.policy.cache.CachePolicy")
				.warn("Route '{}' is no longer cached: a filter of its upstream chooses the server. Choose it with dynamic-routing or lb:// instead",
						id());
		}
		if (other.routed() && this.routedInside.compareAndSet(false, true)) {
			LoggerFactory.getLogger("dev.stoma.policy.cache.CachePolicy")
				.warn("Route '{}' is no longer cached: a policy inside '{}' chooses the upstream. Give that policy a priority below {}",
						id(), this.context.policy().name(), this.context.policy().priority());
		}
		return false;
	}

}
