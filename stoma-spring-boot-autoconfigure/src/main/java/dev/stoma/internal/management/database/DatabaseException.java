package dev.stoma.internal.management.database;

/**
 * The database failed. The message holds no secret, so the driver's own exception is not
 * its cause.
 */
public final class DatabaseException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final Kind kind;

	public DatabaseException(Kind kind, String message) {
		super(message, null, false, false);
		this.kind = kind;
	}

	public Kind kind() {
		return this.kind;
	}

	/** What can be done about it. */
	public enum Kind {

		/** It may work later. */
		UNAVAILABLE,

		/** It must not be used, or cannot be until someone acts. */
		REFUSED

	}

}
