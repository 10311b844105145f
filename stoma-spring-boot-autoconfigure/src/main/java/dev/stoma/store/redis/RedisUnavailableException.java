package dev.stoma.store.redis;

import org.springframework.core.NestedExceptionUtils;

/** Shared by all calls of an outage, so it must not gather their stack traces. */
final class RedisUnavailableException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	RedisUnavailableException(Throwable cause) {
		super("Redis is unavailable", cause, false, false);
	}

	/** Whether Redis answered with this error code, such as NOSCRIPT. */
	static boolean isErrorReply(Throwable error, String code) {
		return String.valueOf(NestedExceptionUtils.getMostSpecificCause(error).getMessage()).contains(code);
	}

}
