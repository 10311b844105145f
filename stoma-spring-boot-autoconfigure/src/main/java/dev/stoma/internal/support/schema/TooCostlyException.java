package dev.stoma.internal.support.schema;

/** Fails a value outright, whichever keyword was looking at it. */
public final class TooCostlyException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	public TooCostlyException(String message) {
		super(message, null, false, false);
	}

}
