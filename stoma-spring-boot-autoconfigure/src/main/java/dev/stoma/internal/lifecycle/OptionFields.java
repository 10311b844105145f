package dev.stoma.internal.lifecycle;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.Condition;
import dev.stoma.PolicySpec;
import dev.stoma.Template;
import dev.stoma.internal.support.options.EditionDefault;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanInstantiationException;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.unit.DataSize;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * Reads options objects by their fields, so that they need neither getters nor
 * {@code equals}.
 */
public final class OptionFields {

	private static final int MAX_DEPTH = 24;

	private static final ClassValue<List<Field>> FIELDS = new ClassValue<>() {

		@Override
		protected List<Field> computeValue(Class<?> type) {
			Class<?> parent = type.getSuperclass();
			List<Field> fields = new ArrayList<>(
					(parent == null || isJdk(parent) || parent == PolicySpec.class) ? List.of() : FIELDS.get(parent));
			for (Field field : type.getDeclaredFields()) {
				if (!Modifier.isStatic(field.getModifiers()) && !field.isSynthetic()) {
					ReflectionUtils.makeAccessible(field);
					fields.add(field);
				}
			}
			return List.copyOf(fields);
		}

	};

	private static final ClassValue<List<Field>> OPTIONS = new ClassValue<>() {
		@Override
		protected List<Field> computeValue(Class<?> type) {
			return FIELDS.get(type).stream().filter((field) -> !Modifier.isTransient(field.getModifiers())).toList();
		}
	};

	private static final ClassValue<List<Field>> EDITION_FIELDS = new ClassValue<>() {
		@Override
		protected List<Field> computeValue(Class<?> type) {
			List<Field> fields = new ArrayList<>();
			ReflectionUtils.doWithFields(type, fields::add, (field) -> field.isAnnotationPresent(EditionDefault.class));
			fields.forEach(ReflectionUtils::makeAccessible);
			return List.copyOf(fields);
		}
	};

	private OptionFields() {
	}

	/** The fields that are options: a transient one is for Java alone. */
	public static List<Field> of(Class<?> type) {
		return OPTIONS.get(type);
	}

	public static List<Field> withEditionDefaults(Class<?> type) {
		return EDITION_FIELDS.get(type);
	}

	/** Whether no option differs from those of a new instance. */
	public static boolean isAllDefaults(Object options) {
		try {
			return same(options, BeanUtils.instantiateClass(options.getClass()));
		}
		catch (BeanInstantiationException ex) {
			return false;
		}
	}

	/** A shallow copy. The class needs a constructor without arguments. */
	@SuppressWarnings("unchecked")
	public static <T> T copy(T options) {
		T copy = (T) BeanUtils.instantiateClass(options.getClass());
		FIELDS.get(options.getClass())
			.forEach((field) -> ReflectionUtils.setField(field, copy, ReflectionUtils.getField(field, options)));
		return copy;
	}

	/** Whether an object looks like options, rather than a service or a function. */
	public static boolean isOptions(Object value) {
		Class<?> type = value.getClass();
		return !(value instanceof ExchangeFilterFunction) && !type.isHidden() && !type.isAnonymousClass()
				&& !type.isArray() && !type.getModule().isNamed() && (type.isRecord() || value instanceof PolicySpec
						|| (type.getInterfaces().length == 0 && type.getSuperclass() == Object.class));
	}

	/**
	 * Text that differs for options that differ.
	 * @param code gives the text of a function, a bean or any other live object
	 */
	public static String describe(@Nullable Object value, Function<Object, String> code) {
		return describe(value, code, 0);
	}

	private static String describe(@Nullable Object value, Function<Object, String> code, int depth) {
		if (value == null || depth > MAX_DEPTH) {
			return (value != null) ? code.apply(value) : "";
		}
		if (value instanceof Map<?, ?> map) {
			return map.entrySet()
				.stream()
				.map((entry) -> describe(Arrays.asList(entry.getKey(), entry.getValue()), code, depth + 1))
				.sorted()
				.collect(Collectors.joining());
		}
		if (value instanceof Collection<?> items) {
			Stream<String> texts = items.stream().map((item) -> describe(item, code, depth + 1));
			return ((items instanceof Set) ? texts.sorted() : texts).collect(Collectors.joining(",", "[", "]"));
		}
		if (BeanUtils.isSimpleValueType(value.getClass()) || value instanceof Duration || value instanceof DataSize
				|| value instanceof Condition || value instanceof Template) {
			return value.toString().length() + ((value instanceof String) ? "'" : ":") + value;
		}
		if (!isOptions(value)) {
			return code.apply(value);
		}
		// Unset options add nothing, so adding one in a release changes no text.
		return FIELDS.get(value.getClass()).stream().map((field) -> {
			Object option = ReflectionUtils.getField(field, value);
			return (option == null) ? "" : field.getName() + "="
					+ (field.getName().endsWith("Bean") ? code.apply(option) : describe(option, code, depth + 1));
		}).sorted().collect(Collectors.joining("", "{", "}"));
	}

	/**
	 * Whether two declarations say the same. Functions and beans must be the same object.
	 */
	public static boolean same(@Nullable Object a, @Nullable Object b) {
		return same(a, b, 0);
	}

	private static boolean same(@Nullable Object a, @Nullable Object b, int depth) {
		if (a == b) {
			return true;
		}
		if (a == null || b == null || depth > MAX_DEPTH) {
			return false;
		}
		if (a instanceof Map<?, ?> first && b instanceof Map<?, ?> second) {
			return same(first.keySet(), second.keySet(), depth) && same(first.values(), second.values(), depth);
		}
		if (a instanceof Collection<?> first && b instanceof Collection<?> second) {
			Iterator<?> others = second.iterator();
			return first.size() == second.size()
					&& first.stream().allMatch((item) -> same(item, others.next(), depth + 1));
		}
		Class<?> type = a.getClass();
		if (type != b.getClass() || type.isHidden() || type.isAnonymousClass() || type.isEnum()) {
			return false;
		}
		if (a instanceof ExchangeFilterFunction || a instanceof WebClient) {
			// A live object, whose state may have moved on.
			return false;
		}
		if (a instanceof Condition || a instanceof Template) {
			return a.toString().equals(b.toString());
		}
		if (isJdk(type) || type.isArray()) {
			return Objects.deepEquals(a, b);
		}
		for (Field field : FIELDS.get(type)) {
			Object first = ReflectionUtils.getField(field, a);
			Object second = ReflectionUtils.getField(field, b);
			if (first != second && (field.getName().endsWith("Bean") || !same(first, second, depth + 1))) {
				return false;
			}
		}
		return true;
	}

	private static boolean isJdk(Class<?> type) {
		return type.getModule().isNamed() && (type.getName().startsWith("java") || type.getName().startsWith("sun.")
				|| type.getName().startsWith("jdk."));
	}

}
