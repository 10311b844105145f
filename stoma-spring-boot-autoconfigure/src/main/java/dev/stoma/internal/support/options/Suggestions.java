package dev.stoma.internal.support.options;

import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import org.jspecify.annotations.Nullable;

/**
 * Finds the name that someone probably meant.
 */
public final class Suggestions {

	private Suggestions() {
	}

	/** A sentence that offers the nearest name or, if none is near, lists them. */
	public static String remedy(String typed, Collection<String> known) {
		String wanted = typed.toLowerCase(Locale.ROOT);
		Comparator<String> nearest = Comparator.comparingInt((name) -> distance(wanted, name.toLowerCase(Locale.ROOT)));
		return known.stream()
			.min(nearest.thenComparing(Comparator.naturalOrder()))
			.filter((name) -> distance(wanted, name.toLowerCase(Locale.ROOT)) <= Math.max(2, wanted.length() / 3))
			.map((name) -> "Did you mean '" + name + "'?")
			.orElseGet(() -> known.isEmpty() ? "There are none."
					: "Choose from: " + known.stream().sorted().limit(60).collect(Collectors.joining(", ")) + ".");
	}

	/**
	 * The name that starts as this one does, and differs only by letter case, one letter,
	 * or two that are swapped.
	 */
	public static @Nullable String slipFor(String typed, Collection<String> known) {
		if (known.contains(typed)) {
			return null;
		}
		for (String name : known) {
			if (Math.abs(name.length() - typed.length()) <= 1 && name.regionMatches(0, typed, 0, 1)
					&& isSlip(typed.toLowerCase(Locale.ROOT), name.toLowerCase(Locale.ROOT))) {
				return name;
			}
		}
		return null;
	}

	private static boolean isSlip(String a, String b) {
		int distance = distance(a, b);
		return distance <= 1
				|| (distance == 2 && Arrays.equals(a.chars().sorted().toArray(), b.chars().sorted().toArray()));
	}

	private static int distance(String a, String b) {
		int[] row = IntStream.rangeClosed(0, b.length()).toArray();
		for (int i = 1; i <= a.length(); i++) {
			int diagonal = row[0];
			row[0] = i;
			for (int j = 1; j <= b.length(); j++) {
				int replace = diagonal + ((a.charAt(i - 1) == b.charAt(j - 1)) ? 0 : 1);
				diagonal = row[j];
				row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
			}
		}
		return row[b.length()];
	}

}
