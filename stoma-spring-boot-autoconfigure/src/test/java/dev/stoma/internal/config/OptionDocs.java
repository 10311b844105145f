package dev.stoma.internal.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.internal.support.options.EditionDefault;
import dev.stoma.internal.support.options.InlineDefault;

import org.springframework.beans.BeanUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/**
 * What the source says about an option: its Javadoc and its default.
 */
final class OptionDocs {

	private static final String JAVADOC = "(?s)/\\*\\*((?:(?!\\*/).)*+)\\*/\\s*(?:@\\w+(?:\\([^)]*\\))?\\s+)*";

	private OptionDocs() {
	}

	/** As plain text, for the schema. */
	static String description(Field field) {
		EditionDefault editions = field.getAnnotation(EditionDefault.class);
		String text = markdown(field).replace("`", "");
		return (editions != null) ? "%s By default %s on edition 1, %s on edition 2.".formatted(text,
				editions.value()[0], editions.value()[1]) : text;
	}

	static String description(Class<?> type) {
		return markdown(type).replace("`", "");
	}

	/** The first paragraph on an option or an enum constant. */
	static String markdown(Field field) {
		if (field.getDeclaringClass().isRecord()) {
			Matcher tag = Pattern.compile("@param " + field.getName() + " (.*?)(?= @param|$)")
				.matcher(javadoc(field.getDeclaringClass(),
						"[a-z ]*record " + field.getDeclaringClass().getSimpleName() + "\\b"));
			return tag.find() ? StringUtils.capitalize(tag.group(1).replaceFirst("\\.?$", ".")) : "";
		}
		return javadoc(field.getDeclaringClass(), field.isEnumConstant() ? field.getName() + "\\b"
				: "[\\w @.<>,?\\[\\]]+ " + field.getName() + "\\s*[=;]");
	}

	static String markdown(Class<?> type) {
		return javadoc(type, "[a-z ]*class " + type.getSimpleName() + "\\b");
	}

	private static String javadoc(Class<?> type, String declaration) {
		if (!type.getName().startsWith("dev.stoma.")) {
			return "";
		}
		String source;
		try {
			source = Files
				.readString(Path.of("src/main/java", type.getNestHost().getName().replace('.', '/') + ".java"));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		int start = (type.isMemberClass() && !type.isRecord())
				? source.indexOf((type.isEnum() ? "enum " : "class ") + type.getSimpleName() + " ") : 0;
		Matcher comment = Pattern.compile(JAVADOC + declaration).matcher(source);
		if (!comment.find(Math.max(start, 0))) {
			return "";
		}
		return comment.group(1)
			.replaceAll("\\s*\\R\\s*\\*?\\s*", " ")
			.replaceFirst("<p(re)?>.*", "")
			.replaceAll("\\{@(?:code|link) #?((?:[^{}]|\\{[^{}]*})*)}", "`$1`")
			.replaceAll("</?code>", "`")
			.strip();
	}

	/**
	 * The default as YAML would write it, or null if it has no simple one. A field that
	 * must stay null until it is set may have its default in a constant beside it, marked
	 * {@link InlineDefault} or named as in {@code DEFAULT_MAX_SIZE}.
	 */
	static Object defaultValue(Class<?> owner, BindableOption option) {
		if (owner.isRecord()) {
			return null;
		}
		Object value = ReflectionUtils.getField(option.field(), BeanUtils.instantiateClass(owner));
		Field constant = Stream.of(option.field().getDeclaringClass().getDeclaredFields())
			.filter((field) -> holdsDefault(field, option.name()))
			.findFirst()
			.orElse(null);
		if (value == null && constant != null) {
			ReflectionUtils.makeAccessible(constant);
			value = ReflectionUtils.getField(constant, null);
		}
		return plain(value);
	}

	private static boolean holdsDefault(Field field, String option) {
		InlineDefault inline = field.getAnnotation(InlineDefault.class);
		return (inline != null) ? inline.value().equals(option)
				: field.getName().equals("DEFAULT_" + option.toUpperCase(Locale.ROOT).replace('-', '_'));
	}

	private static Object plain(Object value) {
		if (value instanceof Duration duration) {
			return duration.isZero() ? "0s" : withUnit(duration.toMillis(), List.of("ms", "s", "m", "h"), 1000, 60, 60);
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
