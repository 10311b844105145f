package dev.stoma;

import java.util.List;
import java.util.Optional;

import reactor.core.publisher.Mono;

/**
 * The running gateway, available as a bean. Stoma implements this interface and may add
 * to it.
 */
public interface Gateway {

	/** The value of {@code stoma.name}. */
	String name();

	/** The routes now served, in match order. */
	List<RouteInfo> routes();

	/** The route that the exchange's request, as edited so far, would be given. */
	Optional<RouteInfo> match(GatewayExchange exchange);

	/**
	 * Reads the configuration again and swaps the routes in one step. If it is faulty,
	 * the old routes go on serving and the error's message is the fault report.
	 */
	Mono<Void> reload();

}
