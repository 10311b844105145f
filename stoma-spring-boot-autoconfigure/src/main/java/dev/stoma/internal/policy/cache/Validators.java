package dev.stoma.internal.policy.cache;

import java.util.List;
import java.util.regex.Pattern;

import dev.stoma.GatewayRequest;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/** Compares validators (RFC 9110, 13.1; RFC 9111, 4.3). */
final class Validators {

	private static final Pattern TAG = Pattern.compile("(?:W/)?(\"[^\"]*+\"|[^\\s,]++)");

	private Validators() {
	}

	/** Whether the client's conditions say that it has this response already. */
	static boolean clientHas(GatewayRequest request, ResponseHead stored, long now) {
		List<String> tags = request.headers("if-none-match");
		if (!tags.isEmpty()) {
			String etag = stored.etag();
			return tags.contains("*") || (etag != null && TAG.matcher(String.join(",", tags))
				.results()
				.anyMatch((tag) -> tag.group(1).equals(opaque(etag))));
		}
		List<String> dates = request.headers("if-modified-since");
		long since = (dates.size() == 1) ? HttpDates.parse(dates.get(0), now) : HttpDates.INVALID;
		long modified = (stored.lastModified() != null) ? HttpDates.parse(stored.lastModified(), now) : stored.date();
		return since != HttpDates.INVALID && modified != HttpDates.INVALID && modified <= since;
	}

	/** Whether an {@code If-Range}, if there is one, names this very response. */
	static boolean rangeApplies(@Nullable String ifRange, ResponseHead stored) {
		if (ifRange == null) {
			return true;
		}
		long date = HttpDates.parse(ifRange, stored.responseTime());
		if (date == HttpDates.INVALID) {
			return ifRange.startsWith("\"") && ifRange.equals(stored.etag());
		}
		// A date is strong only if the content cannot have changed again within its
		// second.
		return ifRange.equals(stored.lastModified()) && stored.date() - date >= 1000;
	}

	/**
	 * Whether a 304, or the answer to a HEAD, is about the stored response. Tags are
	 * compared weakly, because a policy that edits bodies weakens the stored one.
	 */
	static boolean describes(HttpHeaders update, ResponseHead stored) {
		String etag = update.get(HttpHeaderNames.ETAG);
		String storedTag = stored.etag();
		if (etag != null && storedTag != null) {
			return opaque(etag).equals(opaque(storedTag));
		}
		String modified = update.get(HttpHeaderNames.LAST_MODIFIED);
		return modified == null || stored.lastModified() == null || HttpDates.parse(modified,
				stored.responseTime()) == HttpDates.parse(stored.lastModified(), stored.responseTime());
	}

	/**
	 * Makes a request ask about the stored response, and no longer about the client's.
	 */
	static void askAbout(GatewayRequest request, ResponseHead stored) {
		removeFrom(request);
		String etag = stored.etag();
		String modified = stored.lastModified();
		if (etag != null) {
			request.header("If-None-Match", etag);
		}
		if (modified != null) {
			request.header("If-Modified-Since", modified);
		}
	}

	static void removeFrom(GatewayRequest request) {
		request.removeHeader("if-none-match").removeHeader("if-modified-since");
	}

	private static String opaque(String etag) {
		return etag.startsWith("W/") ? etag.substring(2) : etag;
	}

}
