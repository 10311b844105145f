package dev.stoma.sample.convert;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * Makes a profile's section replace those before it. In SCG a later list of routes
 * replaces the earlier, and here maps merge, so each key that the profile lacks is set to
 * null.
 */
final class ProfileOverlay {

	private ProfileOverlay() {
	}

	static Map<String, Object> over(List<Map<?, ?>> earlier, Map<?, ?> own) {
		Map<String, Object> result = new LinkedHashMap<>();
		own.forEach((key, value) -> {
			List<Map<?, ?>> below = earlier.stream().<Map<?, ?>>map((map) -> asMap(key, map.get(key))).toList();
			boolean staysText = value instanceof String
					&& earlier.stream().noneMatch((map) -> map.get(key) instanceof Map);
			Object merged = (staysText || asMap(key, value).isEmpty()) ? value : over(below, asMap(key, value));
			result.put(key.toString(), (value instanceof YamlWriter.Commented commented)
					? new YamlWriter.Commented(commented.comments(), merged) : merged);
		});
		earlier.forEach((map) -> map.keySet().forEach((key) -> result.putIfAbsent(key.toString(), YamlWriter.NULL)));
		return result;
	}

	/** An upstream's URL alone stands for a map with {@code url}. */
	private static Map<?, ?> asMap(Object key, @Nullable Object value) {
		if (value instanceof YamlWriter.Commented commented) {
			return asMap(key, commented.value());
		}
		return (value instanceof Map<?, ?> map) ? map
				: (key.equals("upstream") && value instanceof String) ? Map.of("url", value) : Map.of();
	}

}
