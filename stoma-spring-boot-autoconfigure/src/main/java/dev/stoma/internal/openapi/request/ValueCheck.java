package dev.stoma.internal.openapi.request;

import java.util.List;
import java.util.function.Function;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoma.internal.openapi.schema.CompiledSchema;
import dev.stoma.internal.openapi.schema.Violation;
import org.jspecify.annotations.Nullable;

/** Checks a value that comes as text against its schema, in each {@link Reading}. */
record ValueCheck(String in, String name, @Nullable CompiledSchema schema) {

	/**
	 * What is wrong with the value.
	 * @param reader gives the value, or null if it is absent
	 * @return null if it is absent
	 */
	@Nullable List<Violation> check(Function<Reading, @Nullable JsonNode> reader, long size) {
		List<Violation> first = check(reader, Reading.TYPED, size);
		if (first == null || first.isEmpty()) {
			return first;
		}
		List<Violation> second = check(reader, Reading.LITERAL, size);
		return (second != null && second.isEmpty()) ? second : first;
	}

	private @Nullable List<Violation> check(Function<Reading, @Nullable JsonNode> reader, Reading reading, long size) {
		try {
			JsonNode value = reader.apply(reading);
			return (value == null) ? null
					: (this.schema != null) ? this.schema.check(value, size, this.in, this.name) : List.of();
		}
		catch (MalformedValueException ex) {
			return refuse(String.valueOf(ex.getMessage()));
		}
	}

	List<Violation> refuse(String problem) {
		return List.of(new Violation(this.in, this.name, problem));
	}

}
