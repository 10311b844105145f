package dev.stoma;

import java.util.List;

import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.GuardReads;
import dev.stoma.internal.support.message.HeaderNames;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.WireMessage;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.support.Netty4HeadersAdapter;

/**
 * What requests and responses share: headers and a body, both editable. Header names
 * ignore case. Received values hold one character for each byte.
 *
 * @param <M> the request or response type
 */
public abstract sealed class GatewayMessage<M extends GatewayMessage<M>> extends WireMessage
		permits GatewayRequest, GatewayResponse {

	GatewayMessage() {
	}

	/** The first value of a header. */
	public final @Nullable String header(String name) {
		MessageParts parts = using(name);
		String value = parts.headers().get(name);
		GuardReads reads = parts.guardReads();
		if (reads != null) {
			reads.header(parts.headers(), name, value);
		}
		return value;
	}

	/** Every value of a header, one for each line. */
	public final List<String> headers(String name) {
		return using(name).headers().getAll(name);
	}

	/** A live view of all headers. */
	public final HttpHeaders headers() {
		if (this instanceof GatewayRequest) {
			MessageParts.of(this).hideTrailers();
		}
		return new HttpHeaders(new Netty4HeadersAdapter(MessageParts.of(this).headers()));
	}

	/**
	 * Replaces a header. Control characters are dropped, and a value that is not Latin-1
	 * is percent-encoded.
	 */
	public final M header(String name, String value) {
		using(name).headers().set(HeaderNames.of(name), HeaderText.clean(value));
		return self();
	}

	/** Adds a header line, cleaned as by {@link #header(String, String)}. */
	public final M addHeader(String name, String value) {
		MessageParts.of(this).headers().add(name, HeaderText.clean(value));
		return self();
	}

	/** Removes a header. */
	public final M removeHeader(String name) {
		MessageParts.of(this).headers().remove(name);
		MessageParts.of(this).hideTrailer(name);
		return self();
	}

	/** The body. */
	public final Body body() {
		return new Body(MessageParts.of(this), this instanceof GatewayRequest);
	}

	/** A request's trailer may not give another value for a header that a policy used. */
	private MessageParts using(String name) {
		MessageParts parts = MessageParts.of(this);
		if (this instanceof GatewayRequest) {
			parts.hideTrailer(name);
		}
		return parts;
	}

	@SuppressWarnings("unchecked")
	private M self() {
		return (M) this;
	}

}
