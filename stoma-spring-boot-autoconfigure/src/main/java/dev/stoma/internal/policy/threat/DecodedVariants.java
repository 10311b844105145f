package dev.stoma.internal.policy.threat;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.policy.common.InspectedTypes;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.message.NativeRequests;
import org.jspecify.annotations.Nullable;

/**
 * The texts that an upstream might read in one part of a request. Until their charset is
 * applied, bytes are held as Latin-1 strings.
 */
final class DecodedVariants {

	private static final Pattern CUT_ESCAPE = Pattern.compile("%\\p{XDigit}?\\z");

	private static final Pattern FORM_SEPARATOR = Pattern.compile("[&=]");

	private final Set<String> texts = new HashSet<>();

	private final @Nullable Charset declared;

	private DecodedVariants(@Nullable Charset declared) {
		this.declared = StandardCharsets.UTF_8.equals(declared) ? null : declared;
	}

	static Set<String> ofPath(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		checkEscapes(asSent(exchange, request.path()).split("\\?", 2)[0], "path");
		DecodedVariants path = new DecodedVariants(null);
		path.addEscaped(request.path(), false, "path");
		path.texts.add(request.decodedPath());
		return path.texts;
	}

	static Set<String> ofQuery(GatewayExchange exchange) {
		DecodedVariants query = new DecodedVariants(null);
		String raw = exchange.request().rawQuery();
		if (raw != null) {
			String sent = asSent(exchange, raw);
			checkEscapes(sent.substring(sent.indexOf('?') + 1), "query");
			query.addEscaped(raw, true, "query");
		}
		return query.texts;
	}

	static Set<String> ofHeaders(GatewayRequest request) {
		DecodedVariants headers = new DecodedVariants(null);
		request.headers().forEach((name, values) -> values.forEach((value) -> {
			headers.add(value);
			// Cookies are often percent-encoded, but a header need not be.
			headers.add(unescape(value, false));
		}));
		return headers.texts;
	}

	static Set<String> ofBody(GatewayRequest request, byte[] bytes, boolean whole) {
		DecodedVariants body = new DecodedVariants(InspectedTypes.charset(request));
		String raw = new String(bytes, StandardCharsets.ISO_8859_1);
		List<String> types = InspectedTypes.readings(request).toList();
		body.add(raw);
		String wide = wideCharset(raw);
		if (wide != null) {
			body.addText(new String(bytes, Charset.forName(wide)));
		}
		boolean json = types.stream().anyMatch(HeaderText::isJson);
		for (String text : List.copyOf(body.texts)) {
			// Many servers parse JSON whatever type it claims.
			if (json || text.stripLeading().startsWith("{") || text.stripLeading().startsWith("[")) {
				JsonStrings.collect(text, body.texts);
			}
		}
		if (types.contains("application/x-www-form-urlencoded")) {
			body.addForm(whole ? raw : CUT_ESCAPE.matcher(raw).replaceFirst(""));
		}
		return body.texts;
	}

	private void addForm(String raw) {
		addEscaped(raw, true, "form");
		if (this.declared != null) {
			// Servers split a form before they apply its charset.
			FORM_SEPARATOR.splitAsStream(raw).forEach((field) -> addEscaped(field, true, "form"));
		}
	}

	/** The server turns a stray percent sign into %25 before any policy sees it. */
	private static String asSent(GatewayExchange exchange, String part) {
		return !part.contains("%25") ? ""
				: Objects.requireNonNullElse(NativeRequests.originalTarget(exchange.serverExchange().getRequest()), "");
	}

	private static void checkEscapes(String raw, String part) {
		for (int at = raw.indexOf('%'); at >= 0; at = raw.indexOf('%', at + 1)) {
			if (!Percent.isEscape(raw, at)) {
				throw new GatewayException(400, "invalid_request",
						"The " + part + " has broken percent-encoding; write a percent sign as %25");
			}
		}
	}

	private void addEscaped(String raw, boolean plusIsSpace, String part) {
		checkEscapes(raw, part);
		String once = unescape(raw, plusIsSpace);
		add(raw);
		add(once);
		add(unescape(once, plusIsSpace));
	}

	/** Adds bytes as UTF-8, which an upstream may assume, and in any declared charset. */
	private void add(String raw) {
		byte[] bytes = raw.getBytes(StandardCharsets.ISO_8859_1);
		String utf8 = new String(bytes, StandardCharsets.UTF_8);
		addText(utf8);
		if (this.declared != null) {
			addText(new String(bytes, this.declared));
		}
		else if (utf8.indexOf('\uFFFD') >= 0) {
			addText(raw);
		}
	}

	private void addText(String text) {
		this.texts.add(text.startsWith("\uFEFF") ? text.substring(1) : text);
	}

	/** Unlike {@link Percent#decode}, this gives bytes, whose charset is still open. */
	private static String unescape(String raw, boolean plusIsSpace) {
		StringBuilder bytes = new StringBuilder(raw.length());
		int at = 0;
		while (at < raw.length()) {
			char c = raw.charAt(at);
			boolean escape = Percent.isEscape(raw, at);
			bytes.append(
					escape ? (char) HexFormat.fromHexDigits(raw, at + 1, at + 3) : (plusIsSpace && c == '+') ? ' ' : c);
			at += escape ? 3 : 1;
		}
		return bytes.toString();
	}

	/** What parsers infer from a byte-order mark, or from zeros around an ASCII start. */
	private static @Nullable String wideCharset(String raw) {
		if (raw.startsWith("\0\0")) {
			return "UTF-32BE";
		}
		if (raw.startsWith("\0\0\0", 1) || raw.startsWith("\u00ff\u00fe\0\0")) {
			return "UTF-32LE";
		}
		if (raw.startsWith("\0") || raw.startsWith("\u00fe\u00ff")) {
			return "UTF-16BE";
		}
		return (raw.startsWith("\0", 1) || raw.startsWith("\u00ff\u00fe")) ? "UTF-16LE" : null;
	}

}
