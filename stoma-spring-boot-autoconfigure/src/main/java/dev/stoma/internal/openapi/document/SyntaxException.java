package dev.stoma.internal.openapi.document;

/** Text that cannot be read as a tree. */
final class SyntaxException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	final int line;

	SyntaxException(int line, String problem) {
		super(problem, null, false, false);
		this.line = line;
	}

}
