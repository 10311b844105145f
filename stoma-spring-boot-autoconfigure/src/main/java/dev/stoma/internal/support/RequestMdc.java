package dev.stoma.internal.support;

import java.util.Objects;

import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/**
 * The request id in SLF4J's logging context.
 */
public final class RequestMdc {

	private static final String KEY = "requestId";

	private RequestMdc() {
	}

	/** Runs the action with this id, or with none, and then puts back what was there. */
	public static void with(@Nullable String id, Runnable action) {
		String before = MDC.get(KEY);
		if (Objects.equals(before, id)) {
			action.run();
			return;
		}
		set(id);
		try {
			action.run();
		}
		finally {
			set(before);
		}
	}

	private static void set(@Nullable String id) {
		if (id != null) {
			MDC.put(KEY, id);
		}
		else {
			MDC.remove(KEY);
		}
	}

}
