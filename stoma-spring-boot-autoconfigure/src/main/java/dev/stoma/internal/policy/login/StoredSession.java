package dev.stoma.internal.policy.login;

import java.util.function.LongPredicate;

import dev.stoma.spi.Admission;

/**
 * A session as it was read from the store, with all that a request needs worked out.
 *
 * @param cookie the browser's random id
 * @param id the store's id for it
 * @param value the encrypted text in the store
 * @param session its content
 * @param admission what it does to a request
 * @param upToDate whether, at a time, the store need not be asked again
 */
record StoredSession(String cookie, String id, String value, Session session, Admission admission,
		LongPredicate upToDate) {

	/** Says nothing, as the cookie is secret. */
	@Override
	public String toString() {
		return "StoredSession";
	}

}
