package dev.stoma.internal.proxy;

/**
 * A call that brought no response. The message is for the log, not for the client.
 */
public final class ProxyFailure extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final Kind kind;

	ProxyFailure(Kind kind, String message) {
		super(message, null, false, false);
		this.kind = kind;
	}

	public Kind kind() {
		return this.kind;
	}

	/** Whether nothing was sent, so that even a POST may go to another address. */
	public boolean isUnsent() {
		return this.kind == Kind.UNREACHABLE || this.kind == Kind.BUSY;
	}

	/** How far the call got. */
	public enum Kind {

		UNREACHABLE, BUSY, BROKEN, TIMED_OUT

	}

}
