package dev.stoma.internal.support.http;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * What RFC 9110 asks of an intermediary that compresses responses. It decides and edits
 * headers, and leaves the encoding to its caller.
 */
public final class CompressionRules {

	/** Each describes the bytes as they are, and may be signed. */
	private static final List<String> DIGESTS = List.of("content-digest", "repr-digest", "digest", "content-md5");

	private static final Pattern WEIGHT = Pattern.compile("\\s*q\\s*=\\s*([01](?:\\.\\d{0,3})?)\\s*");

	private final List<String> codings;

	private final long minSize;

	/**
	 * Creates the rules.
	 * @param codings those that the caller can encode, the best first
	 * @param minSize the smallest declared length that is worth compressing
	 */
	public CompressionRules(List<String> codings, long minSize) {
		this.codings = List.copyOf(codings);
		this.minSize = Math.max(1, minSize);
	}

	/**
	 * Chooses the coding for a response of a type that is to be compressed, and corrects
	 * its {@code Vary}, {@code ETag} and {@code Accept-Ranges}. Ask for a 206, a 304 and
	 * a response to HEAD too, as their headers must agree with the 200's.
	 * @return the coding, for which the caller sets {@code Content-Encoding} and
	 * {@code Content-Length}; or null to send the body as it is
	 */
	public @Nullable String negotiate(HttpHeaders request, int status, HttpHeaders response) {
		if (status < 200 || status == 204 || status == 205 || mustStayAsItIs(response)) {
			return null;
		}
		// A range counts the bytes of the uncompressed body (section 14.1.2).
		boolean partial = status == 206 || response.contains(HttpHeaderNames.CONTENT_RANGE);
		if (!partial && status != 304 && isTooSmall(response)) {
			return null;
		}
		addVary(response);
		if (status == 304) {
			matchValidator(request, response);
			return null;
		}
		String coding = (partial || forbidsTransforms(request)) ? null : choose(request);
		if (coding != null) {
			weakenEtag(response);
			// A client would resume the compressed bytes with uncompressed ones.
			response.remove(HttpHeaderNames.ACCEPT_RANGES);
		}
		return coding;
	}

	private static boolean mustStayAsItIs(HttpHeaders response) {
		List<String> trailers = HeaderText.tokens(response.getAll(HttpHeaderNames.TRAILER));
		return response.contains(HttpHeaderNames.CONTENT_ENCODING) || forbidsTransforms(response)
				|| DIGESTS.stream().anyMatch((name) -> response.contains(name) || trailers.contains(name))
				|| Grpc.isNative(HeaderText.mediaType(response.get(HttpHeaderNames.CONTENT_TYPE)));
	}

	/** Section 7.7, and RFC 9111, section 5.2.1.6. */
	private static boolean forbidsTransforms(HttpHeaders headers) {
		return headers.containsValue(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_TRANSFORM, true);
	}

	private boolean isTooSmall(HttpHeaders response) {
		Integer length = response.getInt(HttpHeaderNames.CONTENT_LENGTH);
		return length != null && length < this.minSize;
	}

	/** Also when this client gets no coding, since another would (section 12.5.5). */
	private static void addVary(HttpHeaders response) {
		if (!response.containsValue(HttpHeaderNames.VARY, HttpHeaderNames.ACCEPT_ENCODING, true)
				&& !response.containsValue(HttpHeaderNames.VARY, "*", false)) {
			List<String> names = new ArrayList<>(response.getAll(HttpHeaderNames.VARY));
			names.add("Accept-Encoding");
			response.set("Vary", String.join(", ", names));
		}
	}

	/** A strong tag stands for exactly one sequence of bytes (section 8.8.3.3). */
	private static void weakenEtag(HttpHeaders response) {
		String etag = response.get(HttpHeaderNames.ETAG);
		if (etag != null && !etag.startsWith("W/")) {
			response.set("ETag", "W/" + etag);
		}
	}

	/** A 304 has the tag of the 200 that it confirms (section 15.4.5). */
	private static void matchValidator(HttpHeaders request, HttpHeaders response) {
		String etag = response.get(HttpHeaderNames.ETAG);
		if (etag != null && request.getAll(HttpHeaderNames.IF_NONE_MATCH)
			.stream()
			.anyMatch((tags) -> tags.contains("W/" + etag))) {
			weakenEtag(response);
			response.remove(HttpHeaderNames.ACCEPT_RANGES).remove(HttpHeaderNames.CONTENT_LENGTH);
		}
	}

	/**
	 * The coding with the highest weight, unless identity's is higher (section 12.5.3).
	 */
	private @Nullable String choose(HttpHeaders request) {
		Map<String, Double> weights = new HashMap<>();
		for (String item : HeaderText.tokens(request.getAll(HttpHeaderNames.ACCEPT_ENCODING))) {
			int semicolon = item.indexOf(';');
			String name = (semicolon < 0) ? item : item.substring(0, semicolon).trim();
			weights.merge(name.equals("x-gzip") ? "gzip" : name,
					(semicolon < 0) ? 1 : weight(item.substring(semicolon + 1)), Math::min);
		}
		double others = weights.getOrDefault("*", 0.0);
		String best = null;
		double highest = 0;
		for (String coding : this.codings) {
			double weight = weights.getOrDefault(coding, others);
			if (weight > highest) {
				best = coding;
				highest = weight;
			}
		}
		return (highest >= weights.getOrDefault("identity", others)) ? best : null;
	}

	private static double weight(String parameter) {
		Matcher weight = WEIGHT.matcher(parameter);
		return weight.matches() ? Math.min(1, Double.parseDouble(weight.group(1))) : 0;
	}

}
