package dev.stoma.internal.management.database;

import java.util.Locale;

import org.jspecify.annotations.Nullable;

/** What can be stored. */
public enum DocumentKind {

	PLAN, CONSUMER, ROUTE;

	private final String text = name().toLowerCase(Locale.ROOT);

	/** The kind that {@link #text()} names, if any. */
	public static @Nullable DocumentKind of(String text) {
		for (DocumentKind kind : values()) {
			if (kind.text.equals(text)) {
				return kind;
			}
		}
		return null;
	}

	/** As the database and the API spell it. */
	public String text() {
		return this.text;
	}

	/** What a fault gives as the place of a document. */
	public String place(String name) {
		return "stored " + this.text + " " + name;
	}

}
