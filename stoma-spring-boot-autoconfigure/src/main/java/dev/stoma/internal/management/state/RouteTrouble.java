package dev.stoma.internal.management.state;

import java.util.List;

import dev.stoma.internal.fault.Fault;

/**
 * Why a stored route is not served as it is written.
 *
 * @param dropped whether even its paths cannot be held; otherwise they answer 503
 */
public record RouteTrouble(List<Fault> faults, boolean dropped) {

	/**
	 * Ends the id under which a stored route holds its paths while a declared route has
	 * its own id.
	 */
	static final String HIDDEN = "~stored";

	/** The id of the stored document, from the id of an outermost route. */
	public static String documentId(String servedId) {
		return servedId.endsWith(HIDDEN) ? servedId.substring(0, servedId.length() - HIDDEN.length()) : servedId;
	}

}
