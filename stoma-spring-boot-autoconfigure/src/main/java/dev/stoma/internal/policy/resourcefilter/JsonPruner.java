package dev.stoma.internal.policy.resourcefilter;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stoma.internal.support.body.Json;

/**
 * Copies JSON token by token, leaving fields out. Numbers keep their text.
 *
 * @param paths the fields
 * @param keep whether they are the ones that stay
 */
public record JsonPruner(FieldPaths paths, boolean keep) {

	/** Prunes one document or, with {@code lines}, any number of them. */
	byte[] prune(String json, boolean lines) throws IOException {
		ByteArrayOutputStream bytes = new ByteArrayOutputStream();
		try (JsonParser in = Json.mapper().createParser(json);
				JsonGenerator out = Json.mapper().createGenerator(bytes).setRootValueSeparator(null)) {
			int documents = 0;
			while (in.nextToken() != null) {
				documents++;
				filter(in, out, List.of(this.paths), true);
				out.writeRaw(lines ? "\n" : "");
			}
			if (!lines && documents > 1) {
				throw new JsonParseException(in, "One document was expected");
			}
		}
		return bytes.toByteArray();
	}

	/** Copies the current value, into which these paths lead. */
	private void filter(JsonParser in, JsonGenerator out, List<FieldPaths> nodes, boolean top) throws IOException {
		if (in.currentToken() == JsonToken.START_OBJECT) {
			out.writeStartObject();
			while (in.nextToken() != JsonToken.END_OBJECT) {
				filterField(in, out, nodes);
			}
			out.writeEndObject();
		}
		else if (in.currentToken() == JsonToken.START_ARRAY) {
			out.writeStartArray();
			while (in.nextToken() != JsonToken.END_ARRAY) {
				filter(in, out, nodes, top);
			}
			out.writeEndArray();
		}
		else if (top || !this.keep) {
			copy(in, out);
		}
	}

	private void filterField(JsonParser in, JsonGenerator out, List<FieldPaths> nodes) throws IOException {
		String name = in.currentName();
		List<FieldPaths> next = FieldPaths.follow(nodes, name);
		boolean listed = FieldPaths.anyEnds(next);
		boolean container = in.nextToken().isStructStart();
		if (!listed && container && !next.isEmpty()) {
			out.writeFieldName(name);
			filter(in, out, next, false);
		}
		else if (listed == this.keep) {
			out.writeFieldName(name);
			copy(in, out);
		}
		else {
			in.skipChildren();
		}
	}

	private static void copy(JsonParser in, JsonGenerator out) throws IOException {
		int depth = 0;
		do {
			JsonToken token = in.currentToken();
			if (token.isNumeric()) {
				out.writeNumber(in.getText());
			}
			else {
				out.copyCurrentEvent(in);
			}
			depth += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
		}
		while (depth > 0 && in.nextToken() != null);
	}

}
