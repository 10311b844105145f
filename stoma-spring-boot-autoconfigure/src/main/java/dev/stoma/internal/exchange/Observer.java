package dev.stoma.internal.exchange;

import org.jspecify.annotations.Nullable;

/**
 * What watches one call. The defaults are those of a call that nothing watches.
 */
public interface Observer {

	Observer NONE = new Observer() {
	};

	default @Nullable String traceId() {
		return null;
	}

	default @Nullable String spanId() {
		return null;
	}

}
