package dev.stoma.internal.config;

import java.lang.reflect.Field;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

import dev.stoma.Reads;
import dev.stoma.Secret;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.options.SecretOption;
import dev.stoma.internal.support.options.UpstreamOptions;

import org.springframework.core.ResolvableType;

/**
 * A field of an options class, as YAML sees it.
 *
 * @param name the key, in kebab case
 * @param field the field
 * @param type the field's type, with the class's type arguments filled in
 * @param reads the extra names that its expressions may use
 */
record BindableOption(String name, Field field, ResolvableType type, List<String> reads) {

	private static final ClassValue<Map<String, BindableOption>> OPTIONS = new ClassValue<>() {

		@Override
		protected Map<String, BindableOption> computeValue(Class<?> type) {
			Map<String, BindableOption> options = new LinkedHashMap<>();
			for (Field field : OptionFields.of(type)) {
				String name = field.getName().replaceAll("([A-Z])", "-$1").toLowerCase(Locale.ROOT);
				Reads reads = field.getAnnotation(Reads.class);
				options.put(name, new BindableOption(name, field, ResolvableType.forField(field, type),
						(reads != null) ? List.of(reads.value()) : List.of()));
			}
			return Collections.unmodifiableMap(options);
		}

	};

	static Map<String, BindableOption> of(Class<?> type) {
		return OPTIONS.get(type);
	}

	boolean isSecret() {
		return this.field.isAnnotationPresent(Secret.class) || this.field.isAnnotationPresent(SecretOption.class);
	}

	/** Whether YAML gives the name of a bean. */
	boolean isBean() {
		return (this.name.endsWith("-bean") && this.field.getType() != String.class)
				|| (this.field.getDeclaringClass() == UpstreamOptions.class && this.field.getType() == Object.class);
	}

}
