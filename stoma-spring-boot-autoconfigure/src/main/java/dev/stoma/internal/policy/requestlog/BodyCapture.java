package dev.stoma.internal.policy.requestlog;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.GatewayMessage;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.ContentCodings;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;
import org.jspecify.annotations.Nullable;

/**
 * A copy of the first bytes of a body, taken as it streams past.
 */
final class BodyCapture {

	static final String OMITTED = "[omitted]";

	private static final Set<String> OTHER_TEXT = Set.of("application/xml", "application/javascript",
			"application/graphql", "application/yaml");

	private final @Nullable String contentType;

	private final Kind kind;

	private final long length;

	private final int limit;

	private final BodyRedaction redaction;

	private final ByteArrayOutputStream head = new ByteArrayOutputStream();

	private long seen;

	private volatile boolean ended;

	private BodyCapture(GatewayMessage<?> message, int limit, BodyRedaction redaction) {
		this.contentType = message.header("content-type");
		boolean compressed = HeaderText.tokens(message.headers("content-encoding"))
			.stream()
			.anyMatch((coding) -> !coding.equals("identity"));
		this.kind = compressed ? Kind.OPAQUE : kindOf(HeaderText.mediaType(this.contentType));
		this.length = message.body().length();
		this.limit = limit;
		this.redaction = redaction;
	}

	/** Starts to watch the message's body, unless it has none. */
	static @Nullable BodyCapture of(GatewayMessage<?> message, int limit, BodyRedaction redaction) {
		if (message.body().isEmpty()) {
			return null;
		}
		BodyCapture capture = new BodyCapture(message, limit, redaction);
		if (capture.kind != Kind.OPAQUE) {
			message.body().decorate((chunks) -> chunks.doOnNext(capture::add).doOnComplete(() -> capture.ended = true));
		}
		return capture;
	}

	private static Kind kindOf(String type) {
		if (type.endsWith("/json") || type.endsWith("+json")) {
			return Kind.JSON;
		}
		if (type.equals("application/x-www-form-urlencoded")) {
			return Kind.FORM;
		}
		return (type.startsWith("text/") || type.endsWith("+xml") || OTHER_TEXT.contains(type)) ? Kind.TEXT
				: Kind.OPAQUE;
	}

	private synchronized void add(byte[] chunk) {
		this.head.write(chunk, 0, Math.min(chunk.length, this.limit - this.head.size()));
		this.seen += chunk.length;
	}

	int size() {
		return this.head.size();
	}

	/** The body as fields or as text, or null if it turned out to be empty. */
	@Nullable Object loggable() {
		byte[] bytes;
		boolean whole;
		synchronized (this) {
			bytes = this.head.toByteArray();
			whole = this.seen <= this.limit && (this.ended || this.seen == this.length);
		}
		if (bytes.length == 0) {
			return whole ? null : OMITTED;
		}
		try {
			if (this.kind == Kind.TEXT) {
				return text(bytes, whole);
			}
			if (!whole) {
				return OMITTED;
			}
			String text = ContentCodings.text(bytes, this.contentType);
			return this.redaction.apply((this.kind == Kind.JSON) ? Json.parse(text) : form(text));
		}
		catch (BodyFault ex) {
			return OMITTED;
		}
	}

	private String text(byte[] bytes, boolean whole) {
		String text = new String(bytes,
				Objects.requireNonNullElse(ContentCodings.declaredCharset(this.contentType), StandardCharsets.UTF_8));
		if (text.indexOf('\0') >= 0) {
			return OMITTED;
		}
		// The cut may fall inside a character.
		return whole ? text
				: (text.endsWith("\ufffd") ? text.substring(0, text.length() - 1) : text) + "...[truncated]";
	}

	private static Object form(String text) {
		Map<String, List<String>> values = new LinkedHashMap<>();
		for (String pair : text.strip().split("&", -1)) {
			int equals = pair.indexOf('=');
			String name = Percent.decode((equals < 0) ? pair : pair.substring(0, equals), true);
			// JSON or XML under a form's type would put its secrets in a name.
			if (!pair.isEmpty() && (equals < 0 || name.chars().anyMatch((c) -> c < ' ' || "{\"<".indexOf(c) >= 0))) {
				return OMITTED;
			}
			if (equals >= 0) {
				values.computeIfAbsent(name, (key) -> new ArrayList<>())
					.add(Percent.decode(pair.substring(equals + 1), true));
			}
		}
		Map<String, Object> fields = new LinkedHashMap<>();
		values.forEach((name, all) -> fields.put(name, (all.size() == 1) ? all.get(0) : all));
		return fields;
	}

	private enum Kind {

		JSON, FORM, TEXT, OPAQUE

	}

}
