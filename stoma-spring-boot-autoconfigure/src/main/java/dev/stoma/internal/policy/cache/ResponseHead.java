package dev.stoma.internal.policy.cache;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A response without its body, and when it was asked for and received. The headers are
 * not to be changed.
 */
record ResponseHead(int status, HttpHeaders headers, CacheControl control, long requestTime, long responseTime) {

	static ResponseHead of(int status, HttpHeaders headers, long requestTime, long responseTime) {
		return new ResponseHead(status, headers, CacheControl.parse(headers.getAll(HttpHeaderNames.CACHE_CONTROL)),
				requestTime, responseTime);
	}

	/** Its {@code Date}, or else when it was received. */
	long date() {
		long date = HttpDates.parse(this.headers.get(HttpHeaderNames.DATE), this.responseTime);
		return (date != HttpDates.INVALID) ? date : this.responseTime;
	}

	@Nullable String etag() {
		return this.headers.get(HttpHeaderNames.ETAG);
	}

	@Nullable String lastModified() {
		return this.headers.get(HttpHeaderNames.LAST_MODIFIED);
	}

	boolean hasValidator() {
		return etag() != null || lastModified() != null;
	}

}
