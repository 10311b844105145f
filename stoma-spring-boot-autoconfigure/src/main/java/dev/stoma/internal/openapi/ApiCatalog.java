package dev.stoma.internal.openapi;

import java.util.List;

import dev.stoma.Route;

/**
 * What a route's context tells {@code api-docs}: the documents of the load that it
 * belongs to.
 */
public interface ApiCatalog {

	List<ServedApi> apis();

	/** The port that the route itself is served on. */
	Route.Listener listener();

	/** The document for clients, kept through reloads that do not change it. */
	PublicDocument publish(ServedApi api);

}
