package dev.stoma.internal.policy.cache;

/** What a request carries that could make the response personal. */
enum CallerKind {

	/** Nothing; or the entries are this caller's alone. */
	PLAIN,

	COOKIES,

	CREDENTIALS,

	COOKIES_AND_CREDENTIALS;

	static CallerKind of(boolean cookies, boolean credentials) {
		if (credentials) {
			return cookies ? COOKIES_AND_CREDENTIALS : CREDENTIALS;
		}
		return cookies ? COOKIES : PLAIN;
	}

	/** Whether such a response may be stored from this caller, or reused for them. */
	boolean mayShare(Freshness response) {
		return switch (this) {
			case PLAIN -> true;
			case COOKIES -> response.stated();
			case CREDENTIALS -> response.shareable();
			case COOKIES_AND_CREDENTIALS -> response.stated() && response.shareable();
		};
	}

}
