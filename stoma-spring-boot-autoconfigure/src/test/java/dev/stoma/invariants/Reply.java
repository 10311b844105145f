package dev.stoma.invariants;

import org.jspecify.annotations.Nullable;

/**
 * What the client got.
 *
 * @param whole whether the response ended as a whole one does
 * @param source the arrival that a server gave this answer to; null if the gateway made
 * it
 */
record Reply(int status, String headers, String body, boolean whole, @Nullable Arrival source) {

	boolean isSuccess() {
		return this.status / 100 == 2;
	}

	boolean contains(String text) {
		return this.headers.contains(text) || this.body.contains(text);
	}

	@Override
	public String toString() {
		return "%d %s %.160s%s".formatted(this.status, this.headers, this.body, this.whole ? "" : " (aborted)");
	}

}
