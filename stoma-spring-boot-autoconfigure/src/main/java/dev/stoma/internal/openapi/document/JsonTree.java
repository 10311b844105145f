package dev.stoma.internal.openapi.document;

import java.io.IOException;
import java.io.Reader;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;

/** Reads a document in JSON. */
final class JsonTree {

	static final int MAX_DEPTH = 200;

	private static final ObjectMapper MAPPER = JsonMapper
		.builder(JsonFactory.builder()
			.streamReadConstraints(StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
			.build())
		.enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
		.enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
		.disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
		.build();

	private JsonTree() {
	}

	static JsonNode read(Reader text) throws IOException {
		try {
			return MAPPER.readTree(text);
		}
		catch (JsonProcessingException ex) {
			throw new SyntaxException((ex.getLocation() != null) ? ex.getLocation().getLineNr() : 0,
					"This is not valid JSON: "
							+ ex.getOriginalMessage().replaceFirst("(?s)\\s*\\((start marker|for \\w+ starting).*", "")
							+ ". Correct the syntax");
		}
	}

	/** The line on which the value at a pointer starts, or 0. */
	static int lineOf(Reader text, String pointer) throws IOException {
		String last = pointer.substring(pointer.lastIndexOf('/') + 1).replace("~1", "/").replace("~0", "~");
		try (JsonParser parser = MAPPER.createParser(text)) {
			while (parser.nextToken() != null) {
				JsonStreamContext at = parser.getParsingContext();
				at = parser.currentToken().isStructStart() ? at.getParent() : at;
				String name = at.inArray() ? String.valueOf(at.getCurrentIndex()) : at.getCurrentName();
				if (last.equals(name) && at.pathAsPointer().toString().equals(pointer)) {
					return parser.currentTokenLocation().getLineNr();
				}
			}
		}
		return 0;
	}

}
