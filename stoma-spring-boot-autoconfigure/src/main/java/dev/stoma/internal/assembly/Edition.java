package dev.stoma.internal.assembly;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;

import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.options.EditionDefault;

import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.util.ReflectionUtils;

/**
 * The one reader of {@code stoma.edition}. It turns the edition into the
 * {@link EditionDefault defaults} of options, so that nothing else need ask for it.
 *
 * @param number 1 or 2
 */
public record Edition(int number) {

	public static final int LATEST = 2;

	/** The options with this edition's defaults: a copy, unless none was left out. */
	public <T> T withDefaults(T options) {
		if (options instanceof ConfiguredPolicy<?> configured) {
			return withOptionDefaults(configured);
		}
		List<Field> unset = new ArrayList<>(OptionFields.withEditionDefaults(options.getClass()));
		unset.removeIf((field) -> ReflectionUtils.getField(field, options) != null);
		if (unset.isEmpty()) {
			return options;
		}
		T copy = OptionFields.copy(options);
		for (Field field : unset) {
			String text = field.getAnnotation(EditionDefault.class).value()[this.number - 1];
			ReflectionUtils.setField(field, copy,
					ApplicationConversionService.getSharedInstance().convert(text, field.getType()));
		}
		return copy;
	}

	@SuppressWarnings("unchecked")
	private <T, O> T withOptionDefaults(ConfiguredPolicy<O> policy) {
		O filled = withDefaults(policy.options());
		return (T) ((filled == policy.options()) ? policy : policy.withOptions(filled));
	}

}
