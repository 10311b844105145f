package dev.stoma.internal.policy.threat;

import java.util.HexFormat;
import java.util.Set;

/**
 * Finds the keys and strings in text that is roughly JSON. A parser would stop at an
 * error that the upstream might forgive, and miss what follows it.
 */
final class JsonStrings {

	private JsonStrings() {
	}

	/** Adds each key and string, and the whole text, with escapes undone. */
	static void collect(String json, Set<String> found) {
		StringBuilder plain = new StringBuilder(json.length());
		int opened = -1;
		int at = 0;
		while (at < json.length()) {
			char c = json.charAt(at++);
			if (c == '\\' && at < json.length()) {
				at = unescape(json, at, plain);
				continue;
			}
			if (c == '"' && opened >= 0) {
				found.add(plain.substring(opened));
				opened = -1;
			}
			else if (c == '"') {
				opened = plain.length() + 1;
			}
			plain.append(c);
		}
		if (opened >= 0) {
			found.add(plain.substring(opened));
		}
		found.add(plain.toString());
	}

	/** Appends what follows a backslash, and returns the index after it. */
	private static int unescape(String json, int at, StringBuilder plain) {
		char c = json.charAt(at);
		if (c == 'u' && at + 5 <= json.length()
				&& json.substring(at + 1, at + 5).chars().allMatch(HexFormat::isHexDigit)) {
			plain.append((char) HexFormat.fromHexDigits(json, at + 1, at + 5));
			return at + 5;
		}
		int known = "bfnrt".indexOf(c);
		plain.append((known >= 0) ? "\b\f\n\r\t".charAt(known) : c);
		return at + 1;
	}

}
