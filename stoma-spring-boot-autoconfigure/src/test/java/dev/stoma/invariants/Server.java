package dev.stoma.invariants;

import java.util.Locale;

/**
 * An upstream. Two answer in process, which is quick. Two listen on loopback, since
 * routing rules and shadows need a URL.
 */
enum Server {

	A, B, C, D;

	/** Its name under {@code stoma.upstreams}. */
	String id() {
		return name().toLowerCase(Locale.ROOT);
	}

	boolean listens() {
		return this == C || this == D;
	}

}
