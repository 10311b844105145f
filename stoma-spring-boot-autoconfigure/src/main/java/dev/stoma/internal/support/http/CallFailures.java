package dev.stoma.internal.support.http;

import java.net.URI;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.io.buffer.DataBufferLimitException;

/** Describes for the log why a call to another server failed. */
public final class CallFailures {

	private CallFailures() {
	}

	/** The scheme, host and port. The rest of a URL may hold a secret. */
	public static String server(URI url) {
		return url.getScheme() + "://" + String.valueOf(url.getRawAuthority()).replaceFirst(".*@", "");
	}

	/**
	 * The cause, without the URL and the body that other exceptions' messages may quote.
	 */
	public static String reason(Throwable failure) {
		Loggable own = find(failure, Loggable.class);
		if (own != null) {
			return String.valueOf(own.getMessage());
		}
		if (failure instanceof TimeoutException) {
			return "it did not answer in time";
		}
		if (failure instanceof DataBufferLimitException) {
			return "the reply is too large";
		}
		return NestedExceptionUtils.getMostSpecificCause(failure).getClass().getSimpleName();
	}

	/** The failure itself or its nearest cause of this type, if there is one. */
	public static <T> @Nullable T find(Throwable failure, Class<T> type) {
		return causes(failure).filter(type::isInstance).map(type::cast).findFirst().orElse(null);
	}

	/** The failure and its causes. Their number is bounded, as they can form a loop. */
	public static Stream<Throwable> causes(Throwable failure) {
		return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(16);
	}

	/** A failure whose message holds no secret. */
	public interface Loggable {

		@Nullable String getMessage();

	}

}
