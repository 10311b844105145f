package dev.stoma.internal.config;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * What one property source says about a {@link ConfigNode} or about something below it.
 *
 * @param layer the property source
 * @param path leads from the node to the value, as in {@code policies[0].max}; empty if
 * the value is the node's own
 * @param value the value
 */
record SourceEntry(Layer layer, String path, SourceValue value) {

	private static final Pattern INDEX = Pattern.compile("\\d{1,6}");

	/** A key in any of its relaxed spellings, reduced to one. */
	static String canonical(String key) {
		return key.replace("-", "").replace("_", "").toLowerCase(Locale.ROOT);
	}

	boolean isScalar() {
		return this.path.isEmpty() && this.value instanceof SourceValue.Scalar;
	}

	boolean isList() {
		return this.path.isEmpty() ? this.value instanceof SourceValue.Sequence : index() >= 0;
	}

	boolean isVariable() {
		return this.layer.kind() == Kind.VARIABLES;
	}

	/** The list index that the path starts with, or -1. */
	int index() {
		return ((isVariable() || this.path.startsWith("[")) && INDEX.matcher(step().key()).matches())
				? Integer.parseInt(step().key()) : -1;
	}

	/** The first key of the path. */
	Step step() {
		return stepTo(endOfKey(0));
	}

	/** Each way to read the start of the path as one key, the longest first. */
	List<Step> steps() {
		List<Step> steps = new ArrayList<>();
		int end = endOfKey(0);
		steps.add(stepTo(end));
		while (end < this.path.length() && this.path.charAt(end) == separator() && !this.path.startsWith("[")) {
			end = endOfKey(end + 1);
			steps.add(0, stepTo(end));
		}
		return steps;
	}

	private int endOfKey(int start) {
		if (this.path.startsWith("[", start) && this.path.indexOf(']', start) > 0) {
			return this.path.indexOf(']', start) + 1;
		}
		int end = start;
		while (end < this.path.length() && this.path.charAt(end) != separator()
				&& (end == start || this.path.charAt(end) != '[')) {
			end++;
		}
		return end;
	}

	private Step stepTo(int end) {
		boolean separated = end < this.path.length() && this.path.charAt(end) == separator();
		return new Step(unbracketed(this.path.substring(0, end)),
				new SourceEntry(this.layer, this.path.substring(separated ? end + 1 : end), this.value));
	}

	private char separator() {
		return isVariable() ? '_' : '.';
	}

	/** Strips Spring's {@code [key]} escaping, which is accepted but not needed. */
	static String unbracketed(String key) {
		return (key.startsWith("[") && key.indexOf(']') == key.length() - 1) ? key.substring(1, key.length() - 1) : key;
	}

	/** The kinds of property source, which differ in how they spell and merge. */
	enum Kind {

		/** A file, whose lists replace those below it. */
		DOCUMENT,

		/** The command line and the like, which may change one item of a list. */
		OVERRIDES,

		/** As {@link #OVERRIDES}, in upper case and among unrelated names. */
		VARIABLES

	}

	/**
	 * A property source.
	 *
	 * @param rank higher overrides lower
	 * @param kind its kind
	 */
	record Layer(int rank, Kind kind) {
	}

	/**
	 * A key and what lies below it.
	 *
	 * @param key the key as typed
	 * @param rest the entry, relative to that key
	 */
	record Step(String key, SourceEntry rest) {
	}

}
