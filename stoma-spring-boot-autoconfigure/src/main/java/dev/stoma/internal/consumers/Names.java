package dev.stoma.internal.consumers;

import java.util.regex.Pattern;

/** The names of consumers, plans and keys, which appear in URLs and in stores. */
public final class Names {

	/** What a name may be. */
	public static final String RULE = "A name has 1 to 128 letters, digits and the signs _ . @ + -, and starts with a letter or a digit";

	private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.@+-]{0,127}");

	private Names() {
	}

	public static boolean isValid(String name) {
		return NAME.matcher(name).matches();
	}

}
