package dev.stoma.internal.policy.cache;

import java.util.Locale;
import java.util.Map;
import java.util.Set;

import dev.stoma.internal.support.http.HopByHop;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/** Which headers are stored, and which a 304 updates (RFC 9111, 3.1 and 3.2). */
final class StoredHeaders {

	static final AsciiString TIMEOUT = AsciiString.cached("x-cache-timeout");

	static final AsciiString EXPIRE = AsciiString.cached("x-cache-expire");

	static final AsciiString TAGS = AsciiString.cached("cache-tag");

	/** Holds {@link StoredResponse#revision()} in a shared store. */
	static final String REVISION = "x-cache-revision";

	/**
	 * About one hop or one attempt, besides the hop-by-hop headers. Trailers are not
	 * kept.
	 */
	private static final Set<String> NEVER_STORED = Set.of("proxy-authentication-info", "trailer", "x-retry-count",
			REVISION);

	/** These describe the stored bytes, which a 304 does not replace. */
	private static final Set<String> NEVER_UPDATED = Set.of("content-length", "content-encoding", "content-range",
			"content-md5", "content-digest", "repr-digest", "digest");

	private static final Set<String> ESSENTIAL = Set.of("cache-control", "vary", "date", "age", "expires",
			"content-encoding", "x-cache-timeout", "cache-tag");

	private StoredHeaders() {
	}

	/** Whether a stored response would mean something else without this header. */
	static boolean isEssential(String name) {
		return ESSENTIAL.contains(name);
	}

	/** A copy for the store, in the form that Netty writes fastest. */
	static HttpHeaders of(HttpHeaders received, CacheControl control) {
		HttpHeaders stored = new DefaultHttpHeaders();
		for (Map.Entry<String, String> header : received) {
			String name = header.getKey().toLowerCase(Locale.ROOT);
			if (!NEVER_STORED.contains(name) && (isEssential(name) || !control.uncachedFields().contains(name))) {
				stored.add(AsciiString.cached(header.getKey()), AsciiString.cached(header.getValue()));
			}
		}
		HopByHop.strip(stored);
		return stored;
	}

	/** The stored headers as a 304 leaves them. */
	static HttpHeaders updated(HttpHeaders stored, HttpHeaders update) {
		HttpHeaders merged = stored.copy().remove(HttpHeaderNames.AGE);
		for (String name : update.names()) {
			boolean kept = NEVER_UPDATED.contains(name.toLowerCase(Locale.ROOT))
					|| (name.equalsIgnoreCase("etag") && stored.contains(HttpHeaderNames.ETAG));
			if (!kept) {
				merged.set(name, update.getAll(name));
			}
		}
		return merged;
	}

	/** Removes the headers that speak to this cache alone. */
	static HttpHeaders removeInstructions(HttpHeaders headers) {
		return headers.remove(TIMEOUT).remove(EXPIRE).remove(TAGS);
	}

}
