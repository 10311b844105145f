package dev.stoma.internal.policy.auth;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;

import dev.stoma.internal.support.http.CallFailures;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Calls to an identity provider, which answers with one JSON object.
 */
public final class ProviderCalls {

	private static final int MAX_REPLY = 1 << 20;

	private ProviderCalls() {
	}

	public static @Nullable URI httpUrl(String text) {
		try {
			URI url = new URI(text);
			String authority = url.getRawAuthority();
			boolean http = isSecure(url) || "http".equalsIgnoreCase(url.getScheme());
			return (http && authority != null && !authority.contains("@") && url.getRawFragment() == null) ? url : null;
		}
		catch (URISyntaxException ex) {
			return null;
		}
	}

	public static boolean isSecure(URI url) {
		return "https".equalsIgnoreCase(url.getScheme());
	}

	/** The reply, if it is a 200 of at most 1MB. The caller bounds the time. */
	public static Mono<Map<String, Object>> json(WebClient.RequestHeadersSpec<?> request) {
		return send(request).map(Reply::json);
	}

	/** The reply of at most 1MB, whatever its status. The caller bounds the time. */
	public static Mono<Reply> send(WebClient.RequestHeadersSpec<?> request) {
		// Read here, as the client's codecs have a size limit of their own.
		return request.header("Accept", "application/json, application/jwk-set+json")
			.retrieve()
			.onStatus((status) -> true, (reply) -> Mono.empty())
			.toEntityFlux((reply, context) -> reply.getBody())
			.flatMap((reply) -> DataBufferUtils.join(Objects.requireNonNull(reply.getBody()), MAX_REPLY)
				.map(ProviderCalls::bytes)
				.defaultIfEmpty(new byte[0])
				.map((bytes) -> new Reply(reply.getStatusCode().value(), object(bytes))));
	}

	private static byte[] bytes(DataBuffer buffer) {
		byte[] bytes = new byte[buffer.readableByteCount()];
		DataBufferUtils.release(buffer.read(bytes));
		return bytes;
	}

	private static @Nullable Map<String, Object> object(byte[] bytes) {
		boolean hasBom = bytes.length > 2 && bytes[0] == (byte) 0xef && bytes[1] == (byte) 0xbb
				&& bytes[2] == (byte) 0xbf;
		return Claims.parse(hasBom ? Arrays.copyOfRange(bytes, 3, bytes.length) : bytes);
	}

	/**
	 * Says for the log which step failed, at which server and why.
	 * @param step such as "discovery"
	 */
	public static String describe(String step, URI url, Throwable failure) {
		return step + " at " + CallFailures.server(url) + " failed: " + reason(failure);
	}

	/** Why a call failed, in words that are safe to log. */
	public static String reason(Throwable failure) {
		return (failure instanceof DataBufferLimitException) ? "the reply is larger than 1MB"
				: CallFailures.reason(failure);
	}

	/**
	 * What a provider answered.
	 *
	 * @param status the HTTP status
	 * @param body the body, if it is a JSON object
	 */
	public record Reply(int status, @Nullable Map<String, Object> body) {

		/** The body, which must be the JSON object of a 200. */
		public Map<String, Object> json() {
			if (this.status != 200) {
				throw new BadReply("the status was " + this.status
						+ ((this.status / 100 == 3) ? ", and redirects are not followed" : ""));
			}
			if (this.body == null) {
				throw new BadReply("the reply is not a JSON object");
			}
			return this.body;
		}

	}

	/** A reply that cannot be used. The message is safe to log. */
	public static class BadReply extends RuntimeException implements CallFailures.Loggable {

		private static final long serialVersionUID = 1L;

		public BadReply(String reason) {
			super(reason, null, false, false);
		}

	}

}
