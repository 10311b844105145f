package dev.stoma.internal.policy.cache;

import java.util.Map;

import dev.stoma.RouteContext;
import dev.stoma.store.CacheValue;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * A complete response, with all that reusing it needs worked out beforehand. Immutable.
 */
final class StoredResponse implements CacheValue {

	/** The objects that hold a header twice over, in bytes. */
	private static final int HEADER_OVERHEAD = 280;

	private final ResponseHead head;

	private final Freshness freshness;

	private final HttpHeaders forClients;

	private final byte[] body;

	private final @Nullable String revision;

	StoredResponse(ResponseHead head, Freshness freshness, byte[] body, @Nullable String revision) {
		this.revision = revision;
		this.head = head;
		this.freshness = freshness;
		this.body = body;
		this.forClients = StoredHeaders.removeInstructions(head.headers().copy()).remove(HttpHeaderNames.AGE);
		if (head.status() != 204) {
			this.forClients.set(HttpHeaderNames.CONTENT_LENGTH, AsciiString.cached(Integer.toString(body.length)));
		}
	}

	ResponseHead head() {
		return this.head;
	}

	Freshness freshness() {
		return this.freshness;
	}

	/** As {@link RouteContext#revision}; null if release 1.0.0 stored it. */
	@Nullable String revision() {
		return this.revision;
	}

	/** A copy of the headers that clients get. */
	HttpHeaders copyHeaders() {
		return this.forClients.copy();
	}

	/** The body, which is not to be changed. */
	byte[] body() {
		return this.body;
	}

	@Override
	public byte[] toBytes() {
		return CacheCodec.encode(this);
	}

	@Override
	public long size() {
		long size = this.body.length + 2L * HEADER_OVERHEAD;
		for (Map.Entry<String, String> header : this.head.headers()) {
			size += HEADER_OVERHEAD + 2L * (header.getKey().length() + header.getValue().length());
		}
		return size;
	}

}
