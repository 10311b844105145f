package dev.stoma.internal.observe;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * One client's request for debug headers, and what policies have offered it.
 */
final class DebugRequest {

	private static final String TRACE_HEADER = "x-stoma-trace";

	private static final int MAX_VALUE = 1024;

	private static final int MAX_TRACE = 4096;

	private final DebugAccess access;

	private final Set<String> wanted;

	private final GatewayExchange exchange;

	private final Map<String, String> offered = new LinkedHashMap<>();

	private final Map<String, Object> details = new HashMap<>();

	DebugRequest(DebugAccess access, Set<String> wanted, GatewayExchange exchange) {
		this.access = access;
		this.wanted = wanted;
		this.exchange = exchange;
	}

	boolean isGranted(GatewayResponse response) {
		try {
			return this.access.condition().test(this.exchange, response, Map.of());
		}
		catch (RuntimeException ex) {
			this.access.failures().expressionFailed("the condition", ex);
			return false;
		}
	}

	private boolean shows(String name) {
		return (this.wanted.contains(name) || this.wanted.contains("*"))
				&& (this.access.allowed().contains(name) || this.access.allowed().contains("*"));
	}

	synchronized void offer(String header, Object value) {
		String name = header.toLowerCase(Locale.ROOT);
		if (shows(name) && HeaderText.isToken(name) && !HeaderText.isManaged(name)) {
			String text = HeaderText.ascii(String.valueOf((value instanceof Duration time) ? time.toSeconds() : value));
			this.offered.put(name, (text.length() > MAX_VALUE) ? text.substring(0, MAX_VALUE - 3) + "..." : text);
		}
	}

	synchronized void note(String policyName, String action, Map<String, ?> data) {
		if (!shows("trace")) {
			return;
		}
		Map<String, Object> detail = new LinkedHashMap<>();
		detail.put("action", action);
		try {
			// A copy made of JSON's own types, so that the trace can always be written.
			detail.put("data", Json.mapper().convertValue(data, Map.class));
		}
		catch (IllegalArgumentException ex) {
			this.access.failures().failed("writing the trace data of policy '" + policyName + "'", ex);
		}
		this.details.put(policyName, detail);
	}

	synchronized void respond(GatewayResponse response, Timeline timeline) {
		if (!isGranted(response)) {
			return;
		}
		this.offered.forEach(response::header);
		if (shows("trace")) {
			response.header(TRACE_HEADER, trace(timeline));
		}
		response.header("Cache-Control", "no-store");
	}

	private String trace(Timeline timeline) {
		List<Map<String, @Nullable Object>> entries = new ArrayList<>();
		timeline.steps().forEach((step) -> entries.add(entry(step)));
		Map<String, @Nullable Object> trace = new LinkedHashMap<>();
		trace.put("requestId", this.exchange.requestId());
		trace.put("traceId", this.exchange.traceId());
		trace.put("route", this.exchange.route().id());
		trace.put("totalMs", millis(timeline.elapsed()));
		trace.put("entries", entries);
		String text = Json.asciiText(trace);
		if (text.length() > MAX_TRACE) {
			trace.put("truncated", true);
			entries.forEach((entry) -> entry.remove("detail"));
			text = Json.asciiText(trace);
		}
		while (text.length() > MAX_TRACE && !entries.isEmpty()) {
			entries.remove(entries.size() - 1);
			text = Json.asciiText(trace);
		}
		return text;
	}

	private Map<String, @Nullable Object> entry(Timeline.Step step) {
		Map<String, @Nullable Object> entry = new LinkedHashMap<>();
		entry.put("name", step.policy().name());
		entry.put("priority", step.policy().priority());
		entry.put("durationMs", millis(step.nanos()));
		entry.put("calledNext", step.calledNext());
		entry.put("skipped", step.skipped());
		entry.put("error", step.error());
		Object detail = this.details.get(step.policy().name());
		if (detail != null) {
			entry.put("detail", detail);
		}
		return entry;
	}

	private static BigDecimal millis(long nanos) {
		return BigDecimal.valueOf(nanos / 1000, 3);
	}

}
