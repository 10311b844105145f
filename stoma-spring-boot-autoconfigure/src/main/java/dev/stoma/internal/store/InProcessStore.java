package dev.stoma.internal.store;

import java.util.function.LongPredicate;

/**
 * A session store that lives in this JVM. Nobody else can read or write it, and its calls
 * need no deadline.
 */
public interface InProcessStore {

	/**
	 * Spares a session that is in use a look-up for each request.
	 * @return a test of the time in epoch milliseconds, which holds while the session
	 * still has this value and has been read too recently for its expiry to need moving
	 */
	LongPredicate watch(String id, String value);

}
