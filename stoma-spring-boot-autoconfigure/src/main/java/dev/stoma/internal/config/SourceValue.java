package dev.stoma.internal.config;

import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * Something written in one property source, with the place where it was written.
 */
sealed interface SourceValue {

	String location();

	/** What YAML takes a scalar for. Every other source holds only text. */
	enum Type {

		TEXT, BOOLEAN, NUMBER, NULL, MISSING

	}

	/**
	 * A single value.
	 *
	 * @param text the text as it was typed
	 * @param type what its source takes it for
	 * @param location where it was written
	 * @param flaw why it probably does not say what its author meant
	 */
	record Scalar(String text, Type type, String location, @Nullable String flaw) implements SourceValue {
	}

	/**
	 * A YAML mapping.
	 *
	 * @param entries the values by their keys as typed
	 * @param location where it was written
	 */
	record Mapping(Map<String, SourceValue> entries, String location) implements SourceValue {
	}

	/**
	 * A YAML sequence.
	 *
	 * @param items the items
	 * @param location where it was written
	 */
	record Sequence(List<SourceValue> items, String location) implements SourceValue {
	}

}
