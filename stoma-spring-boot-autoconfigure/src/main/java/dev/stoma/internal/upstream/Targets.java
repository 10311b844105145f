package dev.stoma.internal.upstream;

import java.util.Collection;
import java.util.Set;

import dev.stoma.GatewayExchange;
import reactor.core.publisher.Mono;

/**
 * Where an upstream's requests can go.
 */
interface Targets {

	/**
	 * Picks an address.
	 * @param refused the addresses that this attempt could not reach
	 * @return the address, or nothing if none is left
	 */
	Mono<? extends Choice> choose(GatewayExchange exchange, Set<Target> refused);

	/** The addresses known now. */
	Collection<Target> all();

}
