package dev.stoma.rules;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** Unmodifiable maps that keep their order. */
final class Maps {

	private Maps() {
	}

	static Map<String, Object> with(Map<String, Object> map, String key, Object value) {
		return merge(map, Map.of(key, value));
	}

	static Map<String, Object> merge(Map<String, Object> first, Map<String, Object> second) {
		if (second.isEmpty()) {
			return first;
		}
		Map<String, Object> merged = new LinkedHashMap<>(first);
		merged.putAll(second);
		return Collections.unmodifiableMap(merged);
	}

}
