package dev.stoma.internal.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.springframework.beans.BeanUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.unit.DataSize;

/**
 * What the source says about an option: its Javadoc and its default.
 */
final class OptionDocs {

	private static final String JAVADOC = "(?s)/\\*\\*((?:(?!\\*/).)*+)\\*/\\s*(?:@\\w+(?:\\([^)]*\\))?\\s+)*";

	private OptionDocs() {
	}

	static String description(Field field) {
		return javadoc(field.getDeclaringClass(), "[\\w @.<>,?\\[\\]]+ " + field.getName() + "\\s*[=;]");
	}

	static String description(Class<?> type) {
		return javadoc(type, "[a-z ]*class " + type.getSimpleName() + "\\b");
	}

	private static String javadoc(Class<?> type, String declaration) {
		String source;
		try {
			source = Files
				.readString(Path.of("src/main/java", type.getNestHost().getName().replace('.', '/') + ".java"));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		int start = type.isMemberClass() ? source.indexOf("class " + type.getSimpleName() + " ") : 0;
		Matcher comment = Pattern.compile(JAVADOC + declaration).matcher(source);
		if (!comment.find(Math.max(start, 0))) {
			return "";
		}
		return comment.group(1)
			.replaceAll("\\s*\\R\\s*\\*?\\s*", " ")
			.replaceFirst("<p>.*", "")
			.replaceAll("\\{@(?:code|link) #?((?:[^{}]|\\{[^{}]*})*)}", "$1")
			.replaceAll("</?code>", "")
			.strip();
	}

	/** The default as YAML would write it, or null if it has no simple one. */
	static Object defaultValue(Class<?> owner, BindableOption option) {
		return owner.isRecord() ? null
				: plain(ReflectionUtils.getField(option.field(), BeanUtils.instantiateClass(owner)));
	}

	private static Object plain(Object value) {
		if (value instanceof Duration duration) {
			return withUnit(duration.toMillis(), List.of("ms", "s", "m", "h"), 1000, 60, 60);
		}
		if (value instanceof DataSize size) {
			return withUnit(size.toBytes(), List.of("B", "KB", "MB", "GB"), 1024, 1024, 1024);
		}
		if (value instanceof Enum<?> constant) {
			return Scalars.choices(constant.getDeclaringClass()).get(constant.ordinal());
		}
		if (value instanceof Collection<?> items) {
			// The order of Set.of differs from run to run.
			Stream<?> ordered = (items instanceof Set) ? items.stream().sorted() : items.stream();
			return items.isEmpty() ? null : ordered.map(OptionDocs::plain).toList();
		}
		return (value instanceof String || value instanceof Number || value instanceof Boolean) ? value : null;
	}

	private static String withUnit(long amount, List<String> units, int... steps) {
		int unit = 0;
		long count = amount;
		while (unit < steps.length && count != 0 && count % steps[unit] == 0) {
			count /= steps[unit++];
		}
		return count + units.get(unit);
	}

}
