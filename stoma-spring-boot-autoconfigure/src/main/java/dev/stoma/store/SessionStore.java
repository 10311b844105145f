package dev.stoma.store;

import java.time.Duration;
import java.util.List;

import reactor.core.publisher.Mono;

/**
 * Keeps the sessions of {@code oidc-login}. Ids and groups are digests, and values are
 * encrypted ASCII text. Implementations must not block.
 */
public interface SessionStore {

	/**
	 * Stores a new session.
	 * @param id the session's id
	 * @param value its content
	 * @param idleTimeout how long to keep it if it is not read
	 * @param groups the names under which {@link #removeGroup} finds it
	 * @param maxAge how long it can be of use at most, and so must stay in its groups
	 * @return completion, once the session can be read and its groups removed
	 */
	Mono<Void> create(String id, String value, Duration idleTimeout, List<String> groups, Duration maxAge);

	/**
	 * Reads a session, and keeps it for this long from now.
	 * @return its value, or nothing if there is no such session
	 */
	Mono<String> read(String id, Duration idleTimeout);

	/**
	 * Changes a session's value if it is still the expected one, in a single atomic step.
	 * A session that has gone does not come back.
	 * @return whether the session now has the new value, from this call or an earlier one
	 */
	Mono<Boolean> replace(String id, String expected, String value);

	/** Removes a session, if there is one. */
	Mono<Void> remove(String id);

	/** Removes all sessions of a group. */
	Mono<Void> removeGroup(String group);

}
