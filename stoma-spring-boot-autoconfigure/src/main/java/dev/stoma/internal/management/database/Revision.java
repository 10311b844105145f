package dev.stoma.internal.management.database;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

/**
 * One change of one document.
 *
 * @param actor who made it
 * @param detail the id of the key concerned, or the number of the revision restored
 * @param before the text before; null if there was none, or it was not read
 * @param after the text after, likewise
 */
public record Revision(long number, Instant time, String actor, String action, DocumentKind kind, String name,
		@Nullable String detail, @Nullable String before, @Nullable String after) {

	public StoredDocument result() {
		return new StoredDocument(this.kind, this.name, this.after, this.number);
	}

	public Position position() {
		return new Position(this.number, this.time.toEpochMilli());
	}

	/**
	 * A place in the history. The time tells it from one of the same number in a database
	 * that was put back from a backup.
	 */
	public record Position(long number, long millis) {

		public static final Position START = new Position(0, 0);

	}

}
