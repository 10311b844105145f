package dev.stoma.internal.openapi.request;

import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.support.options.Suggestions;

/** How a value is written in a path, a query, a header or a cookie. */
enum Style {

	SIMPLE("simple", ","), LABEL("label", ","), MATRIX("matrix", ","), FORM("form", ","),
	SPACE_DELIMITED("spaceDelimited", " "), PIPE_DELIMITED("pipeDelimited", "|"), DEEP_OBJECT("deepObject", ",");

	/** The styles of each place, the default first. */
	static final Map<String, List<Style>> BY_PLACE = Map.of("path", List.of(SIMPLE, LABEL, MATRIX), "query",
			List.of(FORM, SPACE_DELIMITED, PIPE_DELIMITED, DEEP_OBJECT), "header", List.of(SIMPLE), "cookie",
			List.of(FORM));

	private final String written;

	final String delimiter;

	Style(String written, String delimiter) {
		this.written = written;
		this.delimiter = delimiter;
	}

	static Style of(Node declared, String in) {
		List<Style> styles = Objects.requireNonNull(BY_PLACE.get(in));
		String name = declared.text(styles.get(0).written);
		return styles.stream()
			.filter((style) -> style.written.equals(name))
			.findFirst()
			.orElseThrow(() -> declared.fault("A " + in + " parameter cannot have the style '" + name + "'. "
					+ Suggestions.remedy(name, styles.stream().map((style) -> style.written).toList())));
	}

}
