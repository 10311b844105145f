package dev.stoma.internal.policy.common;

/** What one policy tells another of the caller. */
public final class CallerAttributes {

	/**
	 * A digest of the credentials that callouts have judged, by which a cache keeps
	 * callers apart.
	 */
	public static final String CREDENTIALS = CallerAttributes.class.getName() + ".credentials";

	private CallerAttributes() {
	}

}
