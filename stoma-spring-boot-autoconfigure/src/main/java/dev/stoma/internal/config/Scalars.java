package dev.stoma.internal.config;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import dev.stoma.Condition;

import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.convert.ConversionException;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.NumberUtils;
import org.springframework.util.unit.DataSize;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Converts single values. A failure is an {@link IllegalArgumentException} whose message
 * goes on from the value: "... is not a number".
 */
final class Scalars {

	private static final Pattern PLAIN_NUMBER = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?");

	private static final Pattern SIZE = Pattern.compile("(\\d+) ?(?:([KMGT])I?B|B)?");

	private Scalars() {
	}

	/** Whether a type is read from one piece of text, rather than from options. */
	static boolean isSingle(Class<?> type) {
		if (isClientBean(type)) {
			return false;
		}
		return type.isPrimitive() || type.isEnum() || type == Condition.class
				|| (type != Object.class && !type.isArray() && !Collection.class.isAssignableFrom(type)
						&& !Map.class.isAssignableFrom(type)
						&& (type.getName().startsWith("java.") || type.getName().startsWith("org.springframework.")));
	}

	static Object convert(String text, SourceValue.Type written, Class<?> target) {
		Class<?> type = ClassUtils.resolvePrimitiveIfNecessary(target);
		if (type == String.class) {
			// A trailing zero is lost on whatever else reads the file as a number.
			Assert.isTrue(
					!isRetyped(text, written) && !(written == SourceValue.Type.NUMBER && text.matches(".*\\.\\d+0")),
					() -> retyped(written));
			return text;
		}
		String word = text.replace('\u00a0', ' ').strip();
		Assert.isTrue(!word.isEmpty(), "is empty. Give a value, or remove the option");
		if (type == Boolean.class) {
			return bool(word);
		}
		if (Number.class.isAssignableFrom(type)) {
			return number(word, type.asSubclass(Number.class));
		}
		if (type == Duration.class) {
			return duration(word);
		}
		if (type == DataSize.class) {
			return size(word);
		}
		return type.isEnum() ? constant(word, type) : other(word, type);
	}

	/** The value as JSON would hold it. */
	static Object plain(String text, SourceValue.Type written) {
		Assert.isTrue(!isRetyped(text, written), () -> retyped(written));
		if (written != SourceValue.Type.NUMBER) {
			return (written == SourceValue.Type.BOOLEAN) ? bool(text) : text;
		}
		BigDecimal number = new BigDecimal(text);
		if (number.scale() > 0 || number.precision() > 18) {
			return number;
		}
		long whole = number.longValue();
		return (whole == (int) whole) ? (Object) (int) whole : (Object) whole;
	}

	private static boolean isRetyped(String text, SourceValue.Type written) {
		return (written == SourceValue.Type.BOOLEAN && !text.equalsIgnoreCase("true")
				&& !text.equalsIgnoreCase("false"))
				|| (written == SourceValue.Type.NUMBER && !PLAIN_NUMBER.matcher(text).matches());
	}

	private static String retyped(SourceValue.Type written) {
		return "is " + ((written == SourceValue.Type.BOOLEAN) ? "a boolean (true or false)" : "a number")
				+ " to YAML, which changes it. Put it in quotes";
	}

	private static Boolean bool(String word) {
		return switch (word.toLowerCase(Locale.ROOT)) {
			case "true", "yes", "on" -> true;
			case "false", "no", "off" -> false;
			default -> throw new IllegalArgumentException("is neither true nor false");
		};
	}

	static boolean isWhole(Class<?> type) {
		return Set.<Class<?>>of(Integer.class, Long.class, Short.class, Byte.class, BigInteger.class)
			.contains(ClassUtils.resolvePrimitiveIfNecessary(type));
	}

	private static Number number(String word, Class<? extends Number> type) {
		String digits = word.replace("_", "").replaceFirst("^(-?)\\.", "$10.");
		Assert.isTrue(!digits.matches("-?0\\d+"), "starts with a zero, which can mean octal. Leave the zero out");
		Assert.isTrue(PLAIN_NUMBER.matcher(digits).matches() && digits.length() < 100,
				() -> isWhole(type) ? "is not a whole number" : "is not a number. Write it as in 0.5");
		BigDecimal number = new BigDecimal(digits);
		Assert.isTrue(!isWhole(type) || number.scale() == 0, "is not a whole number");
		try {
			return NumberUtils.convertNumberToTargetClass(number, type);
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException("is too large", ex);
		}
	}

	private static Duration duration(String word) {
		if (word.matches("[+-]?\\d+")) {
			Assert.isTrue(word.equals("0"),
					() -> "has no unit. Write " + word + "s for seconds or " + word + "ms for milliseconds");
			return Duration.ZERO;
		}
		Duration duration;
		try {
			duration = DurationStyle.detectAndParse(word.replaceFirst("(?<=\\d) (?=\\D)", ""));
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException(
					"is not a duration. Give a whole number and one of ms, s, m, h and d, as in 90s", ex);
		}
		Assert.isTrue(!duration.isNegative(), "is negative");
		// Longer ones overflow when counted in nanoseconds.
		Assert.isTrue(duration.toDays() <= 36_500, "is over 100 years");
		return duration;
	}

	private static DataSize size(String word) {
		Matcher size = SIZE.matcher(word.toUpperCase(Locale.ROOT));
		Assert.isTrue(size.matches(), "is not a size. Give a whole number and one of B, KB, MB and GB, as in 512KB");
		int shift = (size.group(2) != null) ? 10 * ("KMGT".indexOf(size.group(2)) + 1) : 0;
		BigInteger bytes = new BigInteger(size.group(1)).shiftLeft(shift);
		Assert.isTrue(bytes.bitLength() < Long.SIZE, "is too large");
		return DataSize.ofBytes(bytes.longValue());
	}

	private static Object constant(String word, Class<?> type) {
		for (Object constant : type.getEnumConstants()) {
			if (SourceEntry.canonical(((Enum<?>) constant).name()).equals(SourceEntry.canonical(word))) {
				return constant;
			}
		}
		throw new IllegalArgumentException("is not one of: " + String.join(", ", choices(type)));
	}

	static List<String> choices(Class<?> type) {
		return Arrays.stream(type.getEnumConstants())
			.map((constant) -> ((Enum<?>) constant).name().toLowerCase(Locale.ROOT).replace('_', '-'))
			.toList();
	}

	private static Object other(String word, Class<?> type) {
		try {
			return Objects.requireNonNull(ApplicationConversionService.getSharedInstance().convert(word, type));
		}
		catch (ConversionException ex) {
			throw new IllegalArgumentException("is not a valid " + type.getSimpleName(), ex);
		}
	}

	/** Splits text at the commas that are outside brackets of any kind. */
	static List<String> split(String text) {
		List<String> items = new ArrayList<>();
		int depth = 0;
		int start = 0;
		for (int i = 0; i <= text.length(); i++) {
			if (i == text.length() || (text.charAt(i) == ',' && depth <= 0)) {
				items.add(text.substring(start, i).strip());
				start = i + 1;
			}
			else {
				depth += ("([{".indexOf(text.charAt(i)) >= 0) ? 1 : (")]}".indexOf(text.charAt(i)) >= 0) ? -1 : 0;
			}
		}
		items.removeIf(String::isEmpty);
		return items;
	}

	/** Whether YAML gives such a value as the name of a bean, even within a list. */
	static boolean isClientBean(Class<?> type) {
		return type == ExchangeFilterFunction.class || type == WebClient.class;
	}

}
