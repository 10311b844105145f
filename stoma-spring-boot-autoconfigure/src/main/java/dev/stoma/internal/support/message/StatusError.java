package dev.stoma.internal.support.message;

import java.util.Locale;

import dev.stoma.internal.support.http.SpringHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.http.HttpStatus;
import org.springframework.web.ErrorResponse;
import org.springframework.web.bind.annotation.ResponseStatus;

/**
 * What an exception of WebFlux code says to the client. Its own message stays out, as it
 * does in Boot's error responses.
 *
 * @param status the status
 * @param code the status as a word, such as {@code not_found}
 * @param message the reason phrase
 * @param headers such as {@code Allow}
 */
public record StatusError(int status, String code, String message, HttpHeaders headers) {

	/**
	 * Null unless the exception names a status, as a ResponseStatusException or one with
	 * {@code @ResponseStatus} does.
	 */
	public static @Nullable StatusError of(Throwable error) {
		if (error instanceof ErrorResponse named) {
			return of(named.getStatusCode().value(), SpringHeaders.toWire(named.getHeaders()));
		}
		ResponseStatus annotation = AnnotatedElementUtils.findMergedAnnotation(error.getClass(), ResponseStatus.class);
		return (annotation != null) ? of(annotation.code().value(), EmptyHttpHeaders.INSTANCE) : null;
	}

	private static @Nullable StatusError of(int status, HttpHeaders headers) {
		if (status < 200 || status > 599) {
			return null;
		}
		HttpStatus known = HttpStatus.resolve(status);
		String phrase = (known != null) ? known.getReasonPhrase() : "Error";
		return new StatusError(status, phrase.toLowerCase(Locale.ROOT).replaceAll("[^a-z]+", "_"), phrase, headers);
	}

}
