package dev.stoma.internal.support;

import java.util.function.Consumer;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one failing callback from stopping the clean-up that follows it.
 */
public final class SafeCallbacks {

	private static final Logger logger = LoggerFactory.getLogger(SafeCallbacks.class);

	private SafeCallbacks() {
	}

	public static <T> Consumer<T> guarded(Consumer<T> hook) {
		return (value) -> {
			try {
				hook.accept(value);
			}
			catch (RuntimeException ex) {
				logger.error("An end-of-request hook failed", ex);
			}
		};
	}

	public static void close(AutoCloseable resource) {
		try {
			resource.close();
		}
		catch (Exception ex) {
			logger.warn("Could not release {}", resource.getClass().getName(), ex);
		}
	}

}
