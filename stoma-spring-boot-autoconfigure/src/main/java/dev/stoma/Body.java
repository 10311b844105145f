package dev.stoma;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.ContentCodings;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.body.JsonElements;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;

/**
 * The body of a request or a response. It streams unless it is read; once read, it is in
 * memory, shared by all policies, and forwarded byte for byte unless it is replaced.
 * <p>
 * Reading fails with a {@link GatewayException}. For a request that is 413
 * {@code body_too_large}, 415 {@code unsupported_encoding} or
 * {@code unsupported_media_type}, 400 {@code invalid_body} or {@code invalid_json}, or
 * 408 {@code request_timeout}. For a response it is 502 {@code upstream_error}. With
 * {@code stoma.max-buffered} used up, it is 503 {@code buffer_full}.
 */
public final class Body {

	private static final List<String> STALE_AFTER_CHANGE = List.of("content-encoding", "content-md5", "digest",
			"content-digest", "repr-digest", "content-range", "accept-ranges");

	private static final Pattern CHARSET = Pattern.compile("(?i)(;\\s*charset\\s*=)[^;]*");

	private final MessageParts message;

	private final boolean request;

	Body(MessageParts message, boolean request) {
		this.message = message;
		this.request = request;
	}

	/** The length in bytes as sent, or -1 if it is not known yet. */
	public long length() {
		return this.message.payload().length();
	}

	/** Whether the body is known to be empty. */
	public boolean isEmpty() {
		return length() == 0;
	}

	/**
	 * Whether the content type is {@code application/json} or {@code application/*+json}.
	 */
	public boolean isJson() {
		return HeaderText.isJson(contentType());
	}

	/**
	 * The bytes as sent, chunk by chunk. Unless buffered, they can be streamed only once.
	 */
	public Flux<byte[]> stream() {
		return this.message.payload().chunks();
	}

	/**
	 * Makes the body replayable if it fits. If not, it can still be streamed whole.
	 * @param limit the most to hold
	 * @return whether it fits
	 */
	public Mono<Boolean> buffer(DataSize limit) {
		return read((payload) -> payload.buffer(limit.toBytes()), "invalid_body");
	}

	/** The first bytes as sent. The body stays whole. */
	public Mono<byte[]> peek(DataSize size) {
		return read((payload) -> payload.peek(Math.toIntExact(size.toBytes())), "invalid_body");
	}

	/** The bytes as sent, still compressed if they were: what a signature covers. */
	public Mono<byte[]> rawBytes(DataSize limit) {
		return read((payload) -> whole(payload, limit).map(byte[]::clone), "invalid_body");
	}

	/** The bytes with gzip or deflate undone. The limit applies before and after. */
	public Mono<byte[]> bytes(DataSize limit) {
		return read((payload) -> decoded(payload, limit).map((content) -> content.bytes().clone()), "invalid_body");
	}

	/** The text, in the declared charset, else that of a byte-order mark, else UTF-8. */
	public Mono<String> text(DataSize limit) {
		return read((payload) -> decoded(payload, limit).map(DecodedBody::text), "invalid_body");
	}

	/**
	 * The body as JSON. Duplicate keys and trailing content are refused. As
	 * {@code Object}, {@code Map} or {@code List} it is one unmodifiable tree that all
	 * policies share.
	 * @param <T> the type to bind to
	 * @param type the type to bind to
	 * @param limit the most to read, before and after decompression
	 * @return the value; a JSON {@code null} gives nothing as {@code Object}, and is
	 * refused as any other type
	 */
	public <T> Mono<T> json(Class<T> type, DataSize limit) {
		return read((payload) -> decoded(payload, limit).mapNotNull((content) -> content.json(type)), "invalid_json");
	}

	/**
	 * Replaces a JSON body with what the editor makes of it.
	 * @param limit the most to read, before and after decompression
	 * @param editor gets its own copy, as maps and lists, and returns the new value
	 * @return completes once the body is replaced
	 */
	public Mono<Void> editJson(DataSize limit, Function<@Nullable Object, ? extends @Nullable Object> editor) {
		return read(
				(payload) -> decoded(payload, limit)
					.doOnNext((content) -> setJson(editor.apply(Json.mutableCopy(content.json(Object.class))))),
				"invalid_json")
			.then();
	}

	/**
	 * Edits the elements of a JSON array, or the lines of NDJSON, one at a time as the
	 * body streams. The rest of the document passes. The result is uncompressed UTF-8.
	 * Bad JSON, a larger element or an exception from the editor breaks the stream off.
	 * @param array the array's JSON Pointer, empty for the root; not used for NDJSON
	 * @param maxElementSize the largest element, or single value outside the array
	 * @param editor gets an element, as maps and lists that it may change, and gives the
	 * consumer those that take its place: none, one or several. It must not block
	 * @return false, with the body left alone, if its type is neither JSON nor NDJSON
	 */
	public boolean editJsonElements(String array, DataSize maxElementSize,
			BiConsumer<@Nullable Object, Consumer<@Nullable Object>> editor) {
		Assert.isTrue(JsonElements.isPointer(array), "Give a JSON Pointer, such as /items");
		String type = contentType();
		if (type == null || !(HeaderText.isJson(type) || HeaderText.isJsonLines(type))) {
			return false;
		}
		Function<BodyFault, GatewayException> explain = (fault) -> BodyErrors.of(fault, this.request, "invalid_json");
		try {
			setStream(JsonElements.edit(stream(), this.message.headers(), array, maxElementSize.toBytes(), editor)
				.onErrorMap(BodyFault.class, explain));
		}
		catch (BodyFault fault) {
			throw explain.apply(fault);
		}
		contentType(inUtf8(type));
		return true;
	}

	/**
	 * Watches, limits or paces the stream. Its bytes, and so its headers, stay.
	 * @param operator is given the stream, and must emit the same bytes or fail
	 */
	public void decorate(UnaryOperator<Flux<byte[]>> operator) {
		Payload payload = this.message.payload();
		this.message.payload(payload.succeededBy(operator.apply(payload.chunks()), payload.length()));
	}

	/**
	 * Replaces the body with uncompressed bytes. The length is corrected, encoding and
	 * digest headers are dropped, and a response's {@code ETag} is made weak.
	 */
	public void setBytes(byte[] bytes) {
		replace(Payload.of(bytes, this.message.payload().account()));
		this.message.headers().setInt(HttpHeaderNames.CONTENT_LENGTH, bytes.length);
	}

	/** Replaces the body with UTF-8 text, as {@code text/plain} unless it has a type. */
	public void setText(String text) {
		String type = HeaderText.mediaType(contentType());
		setBytes(text.getBytes(StandardCharsets.UTF_8));
		contentType((type.isEmpty() ? "text/plain" : type) + ";charset=UTF-8");
	}

	/**
	 * Replaces the body with JSON, as {@code application/json} unless it has a JSON type.
	 */
	public void setJson(@Nullable Object value) {
		String type = contentType();
		setBytes(Json.bytes(value));
		contentType((type != null && HeaderText.isJson(type)) ? inUtf8(type) : "application/json");
	}

	/**
	 * Replaces the body with a stream of unknown length, which may read
	 * {@link #stream()}.
	 */
	public void setStream(Publisher<byte[]> chunks) {
		replace(this.message.payload().succeededBy(chunks, Payload.UNKNOWN_LENGTH));
		this.message.headers().remove(HttpHeaderNames.CONTENT_LENGTH);
	}

	/** Removes the body and the headers that describe it. */
	public void clear() {
		replace(Payload.EMPTY);
		this.message.headers().remove(HttpHeaderNames.CONTENT_LENGTH).remove(HttpHeaderNames.CONTENT_TYPE);
	}

	private void replace(Payload payload) {
		this.message.payload(payload);
		// A trailer is commonly a checksum of the old body.
		if (this.request) {
			this.message.trailers(null);
		}
		else if (this.message.trailers() != null) {
			STALE_AFTER_CHANGE.forEach(this.message::hideTrailer);
		}
		HttpHeaders headers = this.message.headers();
		if (headers.isEmpty()) {
			return;
		}
		STALE_AFTER_CHANGE.forEach(headers::remove);
		String tag = headers.get(HttpHeaderNames.ETAG);
		if (tag != null && !tag.startsWith("W/")) {
			headers.set(HttpHeaderNames.ETAG, "W/" + tag);
		}
	}

	private @Nullable String contentType() {
		return this.message.headers().get(HttpHeaderNames.CONTENT_TYPE);
	}

	private void contentType(String type) {
		this.message.headers().set(HttpHeaderNames.CONTENT_TYPE, type);
	}

	private static String inUtf8(String type) {
		return (type.indexOf(';') < 0) ? type : CHARSET.matcher(type).replaceAll("$1UTF-8");
	}

	private static Mono<byte[]> whole(Payload payload, DataSize limit) {
		return payload.buffer(limit.toBytes()).map((fits) -> {
			byte[] bytes = payload.bytes();
			if (!fits || bytes == null) {
				throw BodyFault.tooLarge(limit.toBytes());
			}
			return bytes;
		});
	}

	private Mono<DecodedBody> decoded(Payload payload, DataSize limit) {
		List<String> codings = ContentCodings.of(this.message.headers());
		String type = contentType();
		return whole(payload, limit).map((bytes) -> {
			DecodedBody content = (DecodedBody) payload.derive(codings + " " + type,
					() -> new DecodedBody(ContentCodings.decode(bytes, codings, limit.toBytes(), payload.account()),
							type, payload.account()));
			if (content.bytes().length > limit.toBytes()) {
				throw BodyFault.tooLarge(limit.toBytes());
			}
			return content;
		});
	}

	/** Reads the body that the message has on subscription, not the one it has now. */
	private <T> Mono<T> read(Function<Payload, Mono<T>> reading, String malformedCode) {
		return Mono.defer(() -> reading.apply(this.message.payload()))
			.onErrorMap(BodyFault.class, (fault) -> BodyErrors.of(fault, this.request, malformedCode));
	}

}
