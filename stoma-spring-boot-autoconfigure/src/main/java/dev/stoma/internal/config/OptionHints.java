package dev.stoma.internal.config;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.internal.support.options.UpstreamOptions;

import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.ReflectionHints;
import org.springframework.core.ResolvableType;

/** Says what the binder reflects on: options classes, and the classes of their fields. */
public final class OptionHints {

	private final ReflectionHints hints;

	private final Set<Class<?>> seen = new HashSet<>();

	public OptionHints(ReflectionHints hints) {
		this.hints = hints;
	}

	/** Registers the {@code stoma} section, with every built-in policy. */
	public void registerBuiltIn() {
		Stream.of(StomaSettings.class, Sections.class, RouteOptions.class, CommonOptions.class, UpstreamOptions.class)
			.forEach(this::register);
		BuiltInPolicies.factories().forEach((factory) -> register(factory.optionsType()));
	}

	public void register(Class<?> type) {
		if (type.isInterface() || type.isPrimitive() || type.getName().startsWith("java") || !this.seen.add(type)) {
			return;
		}
		Arrays.stream(type.getDeclaredConstructors())
			.forEach((constructor) -> this.hints.registerConstructor(constructor, ExecutableMode.INVOKE));
		for (Field field : type.getDeclaredFields()) {
			this.hints.registerField(field);
			if (!Modifier.isStatic(field.getModifiers()) && !Modifier.isTransient(field.getModifiers())) {
				register(ResolvableType.forField(field));
			}
		}
		register(Objects.requireNonNull(type.getSuperclass()));
	}

	private void register(ResolvableType type) {
		Class<?> raw = type.toClass();
		if (type.isArray()) {
			register(type.getComponentType());
		}
		else if (Collection.class.isAssignableFrom(raw) || Map.class.isAssignableFrom(raw)) {
			Arrays.stream(type.getGenerics()).forEach(this::register);
		}
		else if (raw.isEnum() || !Scalars.isSingle(raw)) {
			register(raw);
		}
	}

}
