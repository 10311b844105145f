package dev.stoma.internal.policy.threat;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.stoma.GatewayException;
import org.jspecify.annotations.Nullable;

/**
 * Checks JSON token by token, building no tree, and stops at the first breach.
 */
public record JsonLimits(int maxDepth, int maxKeys, int maxArraySize, int maxStringLength) {

	private static final int MAX_NUMBER_LENGTH = 1000;

	/** Has no limits of its own, so that each breach is reported by name. */
	private static final JsonFactory PARSERS = JsonFactory.builder()
		.streamReadConstraints(StreamReadConstraints.builder()
			.maxNestingDepth(Integer.MAX_VALUE)
			.maxNameLength(Integer.MAX_VALUE)
			.maxNumberLength(Integer.MAX_VALUE)
			.maxStringLength(Integer.MAX_VALUE)
			.build())
		.disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
		.build();

	void check(String text) {
		if (text.isEmpty()) {
			return;
		}
		try (JsonParser parser = PARSERS.createParser(text)) {
			checkDocument(parser);
			if (parser.nextToken() != null) {
				throw invalid("There is more after the JSON document", parser.currentTokenLocation());
			}
		}
		catch (IOException ex) {
			String hint = (text.indexOf('\0') >= 0) ? " (if it is UTF-16, name that charset in Content-Type)" : "";
			throw invalid("The body is not valid JSON" + hint,
					(ex instanceof JsonProcessingException located) ? located.getLocation() : null);
		}
	}

	private void checkDocument(JsonParser parser) throws IOException {
		Deque<Container> open = new ArrayDeque<>();
		do {
			JsonToken token = parser.nextToken();
			if (token == null) {
				throw invalid("The body holds no JSON", null);
			}
			if (token.isStructEnd()) {
				open.pop();
			}
			else if (token == JsonToken.FIELD_NAME) {
				checkKey(parser.currentName(), open.element().keys);
			}
			else {
				checkValue(token, parser, open);
			}
		}
		while (!open.isEmpty());
	}

	private void checkKey(String key, Set<String> earlier) {
		checkLength(key);
		if (!earlier.add(key)) {
			throw threat("A JSON object has the same key twice");
		}
		if (earlier.size() > this.maxKeys) {
			throw threat("A JSON object has more than " + this.maxKeys + " keys");
		}
	}

	private void checkValue(JsonToken token, JsonParser parser, Deque<Container> open) throws IOException {
		Container parent = open.peek();
		if (parent != null && parent.keys.isEmpty() && ++parent.elements > this.maxArraySize) {
			throw threat("A JSON array has more than " + this.maxArraySize + " elements");
		}
		if (token.isStructStart()) {
			if (open.size() == this.maxDepth) {
				throw threat("The JSON nests deeper than " + this.maxDepth + " levels");
			}
			open.push(new Container());
		}
		else if (token == JsonToken.VALUE_STRING && parser.getTextLength() > this.maxStringLength) {
			checkLength(parser.getText());
		}
		else if (token.isNumeric() && parser.getTextLength() > MAX_NUMBER_LENGTH) {
			throw threat("A JSON number is longer than " + MAX_NUMBER_LENGTH + " characters");
		}
	}

	private void checkLength(String text) {
		if (text.codePointCount(0, text.length()) > this.maxStringLength) {
			throw threat("A JSON string or key is longer than " + this.maxStringLength + " characters");
		}
	}

	private static GatewayException threat(String message) {
		return new GatewayException(400, "json_threat", message);
	}

	private static GatewayException invalid(String problem, @Nullable JsonLocation at) {
		return new GatewayException(400, "invalid_json",
				(at != null) ? problem + " at line " + at.getLineNr() + ", column " + at.getColumnNr() : problem);
	}

	/** An open object or, if it has values but no keys, an open array. */
	private static final class Container {

		private final Set<String> keys = new HashSet<>();

		private int elements;

	}

}
