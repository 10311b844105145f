package dev.stoma;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * Where the time of one request has gone so far, up to the response's headers. Stoma
 * implements this interface and may add to it.
 *
 * @see PolicyContext#requireTimings()
 */
public interface Timings {

	/**
	 * The policies that have run, by name and outermost first, each with its own time:
	 * without what ran inside it, and summed over retries.
	 */
	Map<String, Duration> policies();

	/** The calls to the upstream that have ended, oldest first. */
	List<Attempt> attempts();

	/** One call to the upstream. */
	interface Attempt {

		/** The status, or 499 if the call was abandoned. */
		int status();

		/** The time until the headers arrived, or the call was abandoned. */
		Duration duration();

	}

}
