package dev.stoma.internal.policy.cache;

import java.util.Set;

import dev.stoma.internal.support.http.HeaderText;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;

import org.springframework.http.HttpStatus;

/** Whether a response may be stored (RFC 9111, 3), and if not, why. */
public enum Storability {

	STORABLE,

	/** The request bars it, which says nothing about the responses that others get. */
	BARRED_BY_REQUEST,

	BARRED_BY_RESPONSE,

	/** Its status or type is not one to store. */
	UNFIT;

	private static final Set<String> ENDLESS_TYPES = Set.of("text/event-stream", "multipart/x-mixed-replace");

	/** All final statuses but those that answer one request's range or precondition. */
	public static boolean isStorableStatus(int status) {
		return status >= 200 && status <= 599 && status != 206 && status != 304 && status != 412 && status != 416;
	}

	static Storability of(CacheControl request, CallerKind caller, ResponseHead head, Freshness freshness,
			Freshness.Defaults defaults) {
		CacheControl control = head.control();
		HttpHeaders headers = head.headers();
		if (!isStorableStatus(head.status())
				|| ENDLESS_TYPES.contains(HeaderText.mediaType(headers.get(HttpHeaderNames.CONTENT_TYPE)))) {
			return UNFIT;
		}
		// Such a response has no-store only for caches that do not know its status.
		boolean mustUnderstand = control.has("must-understand");
		if ((control.has("no-store") && !mustUnderstand) || control.has("private")
				|| headers.contains(HttpHeaderNames.SET_COOKIE) || !Vary.canMatch(Vary.names(headers))) {
			return BARRED_BY_RESPONSE;
		}
		if (request.has("no-store") || !caller.mayShare(freshness)) {
			return BARRED_BY_REQUEST;
		}
		if ((!freshness.stated() && !defaults.covers(head))
				|| (mustUnderstand && HttpStatus.resolve(head.status()) == null)) {
			return UNFIT;
		}
		return (freshness.retention(head.responseTime(), head.hasValidator()) > 0) ? STORABLE : BARRED_BY_RESPONSE;
	}

}
