package dev.stoma.internal.policy.requestlog;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.policy.common.ErrorCodes;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * What {@code request-log} knows of one finished request.
 */
public final class RequestRecord {

	private static final int BYTES_PER_SLOT = 4096;

	private final String gatewayName;

	private final String requestId;

	private final String method;

	private final String path;

	private final @Nullable String clientIp;

	private final @Nullable String userAgent;

	private final String routeId;

	private final String routePath;

	private String upstream = "";

	private long epochMillis;

	private long nanos;

	private int statusCode;

	private long responseBytes;

	private @Nullable String error;

	private int retries;

	private @Nullable String traceId;

	private @Nullable String spanId;

	private Map<String, @Nullable Object> extra = Map.of();

	@Nullable BodyCapture requestBody;

	@Nullable BodyCapture responseBody;

	RequestRecord(String gatewayName, GatewayExchange exchange) {
		this.gatewayName = gatewayName;
		this.requestId = exchange.requestId();
		this.method = exchange.request().method();
		this.path = exchange.request().path();
		this.clientIp = exchange.clientIp();
		this.userAgent = exchange.request().header("user-agent");
		this.routeId = exchange.route().id();
		this.routePath = exchange.pathPattern();
	}

	void end(GatewayExchange exchange, GatewayExchange.Completion completion, long epochMillis, long nanos,
			Map<String, @Nullable Object> extra) {
		GatewayResponse response = completion.response();
		this.upstream = exchange.upstream();
		this.epochMillis = epochMillis;
		this.nanos = nanos;
		this.statusCode = completion.status();
		this.responseBytes = (response != null) ? completion.bytes() : -1;
		this.error = ErrorCodes.errorCode(completion);
		this.retries = (exchange.attribute("retry.count") instanceof Number count) ? count.intValue() : 0;
		this.traceId = exchange.traceId();
		this.spanId = exchange.spanId();
		this.extra = extra;
	}

	/** The queue slots that the entry takes, so that big ones are bounded too. */
	int slots() {
		int bytes = this.path.length() + ((this.userAgent != null) ? this.userAgent.length() : 0)
				+ ((this.requestBody != null) ? this.requestBody.size() : 0)
				+ ((this.responseBody != null) ? this.responseBody.size() : 0);
		return 1 + bytes / BYTES_PER_SLOT;
	}

	public Instant timestamp() {
		return Instant.ofEpochMilli(this.epochMillis);
	}

	public String requestId() {
		return this.requestId;
	}

	public String method() {
		return this.method;
	}

	public String path() {
		return this.path;
	}

	public int statusCode() {
		return this.statusCode;
	}

	public Duration duration() {
		return Duration.ofNanos(this.nanos);
	}

	public String routeId() {
		return this.routeId;
	}

	public @Nullable String error() {
		return this.error;
	}

	/** Every field that has a value, in a new map, as the JSON line shows them. */
	public Map<String, Object> toMap() {
		Map<String, Object> fields = new LinkedHashMap<>(32);
		fields.put("timestamp", timestamp().toString());
		fields.put("requestId", this.requestId);
		fields.put("method", this.method);
		fields.put("path", this.path);
		fields.put("statusCode", this.statusCode);
		fields.put("durationMs", BigDecimal.valueOf(this.nanos / 1000, 3));
		fields.put("clientIp", Objects.requireNonNullElse(this.clientIp, "unknown"));
		fields.put("userAgent", (this.userAgent != null) ? HeaderText.readable(this.userAgent) : "unknown");
		fields.put("gatewayName", this.gatewayName);
		fields.put("routeId", this.routeId);
		fields.put("routePath", this.routePath);
		fields.put("upstream", this.upstream);
		putIfPresent(fields, "error", this.error);
		putIfPresent(fields, "retries", (this.retries > 0) ? this.retries : null);
		putIfPresent(fields, "responseBytes", (this.responseBytes >= 0) ? this.responseBytes : null);
		putIfPresent(fields, "traceId", this.traceId);
		putIfPresent(fields, "spanId", this.spanId);
		putIfPresent(fields, "requestBody", (this.requestBody != null) ? this.requestBody.loggable() : null);
		putIfPresent(fields, "responseBody", (this.responseBody != null) ? this.responseBody.loggable() : null);
		putIfPresent(fields, "extra", this.extra.isEmpty() ? null : this.extra);
		return fields;
	}

	private static void putIfPresent(Map<String, Object> fields, String name, @Nullable Object value) {
		if (value != null) {
			fields.put(name, value);
		}
	}

	/** The entry as one line of JSON. */
	@Override
	public String toString() {
		Map<String, Object> fields = toMap();
		try {
			return Json.asciiText(fields);
		}
		catch (IllegalArgumentException ex) {
			// Only the user's own values can be unwritable, and the rest still counts.
			fields.put("extra", BodyCapture.OMITTED);
			return Json.asciiText(fields);
		}
	}

}
