package dev.stoma;

import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;

import dev.stoma.internal.support.RequestMdc;
import dev.stoma.internal.support.message.WebFilterHost;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.web.server.WebFilter;

/**
 * One step of a route. It answers the request itself, or passes it on and may then change
 * the response. It runs on an event loop, so it must not block; see {@link #blocking}.
 * <p>
 * The methods for the common options ({@link #name}, {@link #when} and so on) return a
 * new policy and leave this one as it is, so a shared bean can be adjusted for one route.
 */
@FunctionalInterface
public interface Policy {

	/**
	 * Handles one request. An exception, thrown or signalled, becomes an error response.
	 * @param exchange the request and what is known about it
	 * @param chain the policies inside this one, and the upstream
	 * @return the response
	 */
	Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain);

	/**
	 * Checks options and fetches what the policy needs. Called once, however many routes
	 * use the policy; the result survives reloads that leave the policy unchanged.
	 * @param context the gateway's services
	 * @return the policy to run
	 */
	default Policy assemble(PolicyContext context) {
		return this;
	}

	/**
	 * Fits an assembled policy to one route. Called for each route that uses it, whenever
	 * the routes are built.
	 * @param context the route
	 * @return the policy to run on that route
	 */
	default Policy forRoute(RouteContext context) {
		return this;
	}

	/** Returns this policy under the name by which others replace or drop it. */
	default PolicyDeclaration name(String name) {
		return PolicyDeclaration.of(this).name(name);
	}

	/** Returns this policy at another {@link Priority}; the lowest runs first. */
	default PolicyDeclaration priority(int priority) {
		return PolicyDeclaration.of(this).priority(priority);
	}

	/** Returns this policy switched on or off. */
	default PolicyDeclaration enabled(boolean enabled) {
		return PolicyDeclaration.of(this).enabled(enabled);
	}

	/** Returns this policy, run only if the condition holds or throws. */
	default PolicyDeclaration when(Predicate<GatewayExchange> condition) {
		return PolicyDeclaration.of(this).when(condition);
	}

	/** Returns this policy, run only if the {@link Condition} holds or throws. */
	default PolicyDeclaration when(String condition) {
		return when(Condition.of(condition));
	}

	/** Returns this policy, skipped if the condition holds. */
	default PolicyDeclaration skip(Predicate<GatewayExchange> condition) {
		return PolicyDeclaration.of(this).skip(condition);
	}

	/** Returns this policy, skipped if the {@link Condition} holds. */
	default PolicyDeclaration skip(String condition) {
		return skip(Condition.of(condition));
	}

	/** A policy that checks or edits the request, and then passes it on. */
	static Policy onRequest(Consumer<GatewayExchange> action) {
		return (exchange, chain) -> {
			action.accept(exchange);
			return chain.next(exchange);
		};
	}

	/** A policy that edits the response, error responses included. */
	static Policy onResponse(BiConsumer<GatewayExchange, GatewayResponse> action) {
		return (exchange, chain) -> chain.next(exchange).doOnNext((response) -> action.accept(exchange, response));
	}

	/**
	 * An existing filter as a policy. It sees the request as outer policies left it, and
	 * what it changes reaches the inner ones. A {@code ResponseStatusException} from it
	 * becomes an error response with that status.
	 */
	@SuppressWarnings("unchecked")
	static Policy of(WebFilter filter) {
		return (exchange, chain) -> ((WebFilterHost<PolicyChain, GatewayResponse>) exchange).applyFilter(filter, chain);
	}

	/** As {@link #onRequest}, for an action that blocks: it runs off the event loop. */
	static Policy blocking(Consumer<GatewayExchange> action) {
		return (exchange, chain) -> Mono
			.fromRunnable(() -> RequestMdc.with(exchange.requestId(), () -> action.accept(exchange)))
			.subscribeOn(Schedulers.boundedElastic())
			.then(chain.next(exchange));
	}

}
