package dev.stoma.internal.policy.requestlog;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * Hides the secrets in a parsed body. Keys match in any letter case.
 */
public final class BodyRedaction {

	private static final String REDACTED = "[REDACTED]";

	private static final List<String> SECRET_WORDS = List.of("password", "secret", "token");

	private static final Pattern PATH = Pattern.compile("(?!\\$\\.)(?!.*\\[[*\\d]*])[^.]+(\\.[^.]+)*");

	private final List<String> paths;

	public BodyRedaction(List<String> paths) {
		this.paths = paths.stream().map((path) -> path.trim().toLowerCase(Locale.ROOT)).toList();
	}

	public static boolean isPath(String path) {
		return PATH.matcher(path.trim()).matches();
	}

	@Nullable Object apply(@Nullable Object tree) {
		return redact(tree, this.paths);
	}

	private static @Nullable Object redact(@Nullable Object value, List<String> paths) {
		if (value instanceof List<?> items) {
			return items.stream().map((item) -> redact(item, paths)).toList();
		}
		if (!(value instanceof Map<?, ?> fields)) {
			return value;
		}
		Map<Object, @Nullable Object> shown = new LinkedHashMap<>();
		fields.forEach((key, item) -> {
			String name = key.toString().toLowerCase(Locale.ROOT);
			List<String> below = below(name, paths);
			boolean hidden = below.contains("") || SECRET_WORDS.stream().anyMatch(name::contains);
			shown.put(key, hidden ? REDACTED : redact(item, below));
		});
		return shown;
	}

	/** What is left of each path that leads through the key; empty if it ends there. */
	private static List<String> below(String key, List<String> paths) {
		List<String> rest = new ArrayList<>();
		for (String path : paths) {
			for (String step : List.of(key, "*")) {
				if (path.equals(step)) {
					rest.add("");
				}
				else if (path.startsWith(step + ".")) {
					rest.add(path.substring(step.length() + 1));
				}
			}
		}
		return rest;
	}

}
