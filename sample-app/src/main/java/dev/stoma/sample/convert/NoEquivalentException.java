package dev.stoma.sample.convert;

/** A part of a route cannot be converted, so the route must not serve. */
final class NoEquivalentException extends IllegalArgumentException {

	private static final long serialVersionUID = 1L;

	NoEquivalentException(String reason) {
		super(reason);
	}

	static void unless(boolean ok, String reason) {
		if (!ok) {
			throw new NoEquivalentException(reason);
		}
	}

}
