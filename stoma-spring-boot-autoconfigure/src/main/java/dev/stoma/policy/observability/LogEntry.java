package dev.stoma.policy.observability;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;

import dev.stoma.internal.policy.requestlog.RequestRecord;
import org.jspecify.annotations.Nullable;

/** What {@link RequestLog} knows of one finished request. */
public final class LogEntry {

	private final RequestRecord request;

	LogEntry(RequestRecord request) {
		this.request = request;
	}

	/** When the response ended. */
	public Instant timestamp() {
		return this.request.timestamp();
	}

	/** The request id. */
	public String requestId() {
		return this.request.requestId();
	}

	/** The method, as it reached the policy. */
	public String method() {
		return this.request.method();
	}

	/** The raw path, as it reached the policy, without the query. */
	public String path() {
		return this.request.path();
	}

	/** The status, or 499 if the client left before there was one. */
	public int statusCode() {
		return this.request.statusCode();
	}

	/** The time until the response ended. */
	public Duration duration() {
		return this.request.duration();
	}

	/** The id of the route. */
	public String routeId() {
		return this.request.routeId();
	}

	/** The code of the error, if the gateway reported one. */
	public @Nullable String error() {
		return this.request.error();
	}

	/** Every field that has a value, in a new map, as the JSON line shows them. */
	public Map<String, Object> toMap() {
		return this.request.toMap();
	}

	/** The entry as one line of JSON. */
	@Override
	public String toString() {
		return this.request.toString();
	}

}
