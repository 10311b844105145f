package dev.stoma;

import java.util.List;

import reactor.core.publisher.Flux;

/**
 * A bean that supplies routes which change while the gateway runs.
 */
@FunctionalInterface
public interface RouteSource {

	/** Emits this source's whole set of routes, each with an id, whenever it changes. */
	Flux<List<Route>> routes();

}
