package dev.stoma.internal.support.body;

/**
 * A body could not be read. Which status that earns depends on whose body it is.
 */
public final class BodyFault extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final Reason reason;

	public BodyFault(Reason reason, String message) {
		super(message, null, false, false);
		this.reason = reason;
	}

	public static BodyFault tooLarge(long limit) {
		return new BodyFault(Reason.TOO_LARGE, "The body is larger than " + limit + " bytes");
	}

	public Reason reason() {
		return this.reason;
	}

	/** What went wrong. */
	public enum Reason {

		TOO_LARGE, TOO_SLOW, OVER_BUDGET, UNKNOWN_ENCODING, UNKNOWN_CHARSET, MALFORMED

	}

}
