package dev.stoma.internal.openapi.request;

/** Text that is not in its parameter's style. The message holds none of it. */
final class MalformedValueException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	MalformedValueException(String message) {
		super(message, null, false, false);
	}

	static MalformedValueException repeated() {
		return new MalformedValueException("must be given only once");
	}

}
