package dev.stoma.internal.openapi.schema;

import java.util.List;
import java.util.Objects;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.Error;
import com.networknt.schema.ExecutionConfig;
import com.networknt.schema.ExecutionContext;
import com.networknt.schema.Schema;
import com.networknt.schema.path.NodePath;
import dev.stoma.internal.support.schema.JsonNodes;
import dev.stoma.internal.support.schema.TooCostlyException;
import org.jspecify.annotations.Nullable;

/** A schema that is ready to check values, at a cost that their size bounds. */
public final class CompiledSchema {

	private static final long BASE_STEPS = 100_000;

	private static final long STEPS_PER_BYTE = 4;

	/** Set later, since schemas refer to each other in cycles. */
	private @Nullable Schema schema;

	private QuickCheck quick = QuickCheck.UNSURE;

	private final ExecutionConfig config;

	CompiledSchema(ExecutionConfig config) {
		this.config = config;
	}

	void define(Schema schema, QuickCheck quick) {
		this.schema = schema;
		this.quick = quick;
	}

	QuickCheck quick() {
		return this.quick;
	}

	/** What is wrong with a tree of maps, lists and plain values. */
	public List<Violation> checkParsed(@Nullable Object value, long size, String in, String name) {
		return isSurelyValid(value, size) ? List.of() : validate(JsonNodes.of(value), size, in, name);
	}

	private boolean isSurelyValid(@Nullable Object value, long size) {
		try {
			return this.quick.passes(value, new QuickCheck.Steps(BASE_STEPS + size * STEPS_PER_BYTE));
		}
		catch (TooCostlyException | StackOverflowError ex) {
			return false;
		}
	}

	/**
	 * What is wrong with a value.
	 * @param size the length of its text
	 */
	public List<Violation> check(JsonNode value, long size, String in, String name) {
		Object plain = value.isInt() ? (Object) value.intValue() : value.textValue();
		return (plain != null && isSurelyValid(plain, size)) ? List.of() : validate(value, size, in, name);
	}

	List<Violation> validate(JsonNode value, long size, String in, String name) {
		Run run = new Run(this.config, BASE_STEPS + size * STEPS_PER_BYTE);
		try {
			Objects.requireNonNull(this.schema).validate(run, value);
		}
		catch (TooCostlyException ex) {
			return List.of(new Violation(in, name, String.valueOf(ex.getMessage())));
		}
		catch (StackOverflowError ex) {
			return List.of(new Violation(in, name, "nests too deeply to be checked"));
		}
		return run.getErrors().isEmpty() ? List.of()
				: run.getErrors()
					.stream()
					.limit(Violation.MAX)
					.map((error) -> describe(error, in, name))
					.distinct()
					.toList();
	}

	/** Checks a value on behalf of a schema that refers to this one. */
	void apply(ExecutionContext run, JsonNode value, JsonNode root, NodePath at) {
		// Alternatives that recur can take time that doubles with each level.
		if (--((Run) run).steps < 0) {
			throw new TooCostlyException("takes too long to check against the schema's alternatives");
		}
		Objects.requireNonNull(this.schema).validate(run, value, root, at);
	}

	private static Violation describe(Error error, String in, String name) {
		NodePath at = error.getInstanceLocation();
		String property = error.getProperty();
		return switch (String.valueOf(error.getKeyword())) {
			case "required" -> new Violation(in, name + at.append(property), "is required");
			case "additionalProperties", "unevaluatedProperties" ->
				new Violation(in, name + ((property != null) ? at.append(property) : at), "is not allowed");
			// The library's messages for these quote the value, or the translated schema.
			case "format" -> new Violation(in, name + at, "must have the format " + error.getSchemaNode().asText()
					+ (error.getSchemaNode().asText().endsWith("time") ? ", with an offset such as Z" : ""));
			case "not" -> new Violation(in, name + at, "fits a schema that it must not fit");
			case "contains" -> new Violation(in, name + at, "lacks an item that it must contain");
			default -> new Violation(in, name + at, error.getMessage());
		};
	}

	private static final class Run extends ExecutionContext {

		private long steps;

		Run(ExecutionConfig config, long steps) {
			super(config);
			this.steps = steps;
		}

		@Override
		public void addError(Error error) {
			// Bounds memory. A full list has already failed the value.
			if (getErrors().size() < Violation.MAX) {
				super.addError(error);
			}
		}

	}

}
