package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;

import org.springframework.http.HttpStatus;

/**
 * A predicate or a filter, in its short or its long form.
 */
final class Definition {

	private static final String POSITIONAL = "_genkey_";

	final String name;

	private final Setting args = new Setting();

	private final Setting properties;

	private final Remarks remarks;

	/**
	 * @param properties the application's, for placeholders
	 */
	Definition(Setting written, Setting properties, Remarks remarks) {
		this.properties = properties;
		this.remarks = remarks;
		String text = written.text();
		if (text == null) {
			this.name = written.at("name").text("");
			this.args.overlay(written.at("args"));
			written.at("args").takeUnread("");
			return;
		}
		String[] parts = text.split("=", 2);
		this.name = parts[0].strip();
		for (String argument : PlaceholderText.split((parts.length > 1) ? parts[1] : "")) {
			this.args.put(POSITIONAL + this.args.children().size(), argument);
		}
	}

	/** Gives the arguments of the short form their names. */
	Definition named(String... names) {
		List<String> keys = List.copyOf(this.args.children().keySet());
		for (int i = 0; i < Math.min(names.length, keys.size()); i++) {
			if (keys.get(i).startsWith(POSITIONAL)) {
				this.args.put(names[i], Objects.requireNonNull(this.args.children().remove(keys.get(i))).text(""));
			}
		}
		return this;
	}

	Setting arg(String name) {
		return this.args.at(name);
	}

	String required(String name) {
		String text = arg(name).text();
		if (text == null) {
			throw new NoEquivalentException("Its argument '" + name + "' is missing");
		}
		return literal(text);
	}

	String optional(String name, String otherwise) {
		return literal(arg(name).text(otherwise));
	}

	/** All the arguments, whatever their names, as a list is gathered in SCG. */
	List<String> all() {
		return this.args.leaves().stream().map(Definition::literal).collect(Collectors.toCollection(ArrayList::new));
	}

	/** Takes a final {@code true} or {@code false} off the gathered arguments. */
	static boolean takeFlag(List<String> arguments, boolean otherwise) {
		boolean given = !arguments.isEmpty() && arguments.get(arguments.size() - 1).matches("(?i)true|false");
		return given ? Boolean.parseBoolean(arguments.remove(arguments.size() - 1)) : otherwise;
	}

	private static String literal(String text) {
		NoEquivalentException.unless(!text.contains("#{"), "An argument is a SpEL expression, which may read beans");
		return text;
	}

	/**
	 * The value of an argument that decides the shape of the result, and so cannot stay a
	 * placeholder.
	 */
	String fixed(String text) {
		String value = PlaceholderText.resolve(text, this.properties).strip();
		NoEquivalentException.unless(!PlaceholderText.isIn(value),
				"The value of " + text + " must be known to convert it. Give it a default");
		if (PlaceholderText.isIn(text)) {
			this.remarks.note(this.name + " was converted for the value that " + text
					+ " has in the file, and no longer follows it");
		}
		return value;
	}

	boolean flag(String name, boolean otherwise) {
		String text = fixed(optional(name, String.valueOf(otherwise)));
		NoEquivalentException.unless(text.matches("(?i)true|false"),
				"Its argument '" + name + "' is neither true nor false");
		return Boolean.parseBoolean(text);
	}

	int status(String text) {
		String value = fixed(text);
		return value.matches("\\d{3}") ? Integer.parseInt(value)
				: Arrays.stream(HttpStatus.values())
					.filter((status) -> status.name().equalsIgnoreCase(value.replace('-', '_')))
					.findFirst()
					.orElseThrow(() -> new NoEquivalentException("'" + value + "' is not a status"))
					.value();
	}

	String duration(String text) {
		return Values.duration(text, this.properties);
	}

	void reportUnread() {
		for (String unread : this.args.takeUnread("")) {
			if (unread.startsWith(POSITIONAL)) {
				this.remarks.note(this.name
						+ " has more comma-separated arguments than it takes. They are dropped, as Spring Cloud Gateway drops them");
			}
			else {
				this.remarks.gap("The argument '" + unread + "' of " + this.name + " has no equivalent");
			}
		}
	}

}
