package dev.stoma.internal.lifecycle;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import dev.stoma.Condition;
import dev.stoma.PolicySpec;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ReflectionUtils;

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

	private OptionFields() {
	}

	/** The fields that are options: a transient one is for Java alone. */
	public static List<Field> of(Class<?> type) {
		return FIELDS.get(type).stream().filter((field) -> !Modifier.isTransient(field.getModifiers())).toList();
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
		if (a instanceof Condition || a instanceof Template) {
			return a.toString().equals(b.toString());
		}
		if (isJdk(type) || type.isArray()) {
			return Objects.deepEquals(a, b);
		}
		return FIELDS.get(type).stream().allMatch((field) -> {
			Object first = ReflectionUtils.getField(field, a);
			Object second = ReflectionUtils.getField(field, b);
			return field.getName().endsWith("Bean") ? first == second : same(first, second, depth + 1);
		});
	}

	private static boolean isJdk(Class<?> type) {
		return type.getModule().isNamed() && (type.getName().startsWith("java") || type.getName().startsWith("sun.")
				|| type.getName().startsWith("jdk."));
	}

}
