package dev.stoma.internal.openapi.document;

import java.util.function.Supplier;

/** A fault of a document. The message says what is wrong and what to do. */
public final class DocumentException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final transient Supplier<String> place;

	DocumentException(Supplier<String> place, String problem) {
		super(problem, null, false, false);
		this.place = place;
	}

	/**
	 * The file and, where they are known, the line and the JSON Pointer. Finding the line
	 * reads the file again.
	 */
	public String place() {
		return this.place.get();
	}

	@Override
	public String getMessage() {
		return String.valueOf(super.getMessage());
	}

}
