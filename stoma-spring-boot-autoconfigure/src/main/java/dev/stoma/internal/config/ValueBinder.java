package dev.stoma.internal.config;

import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import dev.stoma.Condition;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;

import org.springframework.core.CollectionFactory;
import org.springframework.core.ResolvableType;

/**
 * Binds a setting to a type. Every method reports its faults and then yields null.
 */
final class ValueBinder {

	private static final ResolvableType OBJECT = ResolvableType.forClass(Object.class);

	private final Placeholders placeholders;

	/** Binds what has options of its own: policies, upstreams and nested classes. */
	private final Composite composites;

	ValueBinder(Placeholders placeholders, Composite composites) {
		this.placeholders = placeholders;
		this.composites = composites;
	}

	@Nullable Object bind(ConfigNode setting, ResolvableType type, BindingContext place) {
		Class<?> raw = type.toClass();
		if (setting.isNull()) {
			return place.reject(setting, "This is null. Give a value, or remove it");
		}
		if (setting.isMissing()) {
			return place.reject(setting,
					Objects.requireNonNullElse(Objects.requireNonNull(setting.scalar()).flaw(),
							"This has no value. Give one"
									+ (Collection.class.isAssignableFrom(raw) ? ", write [] for none" : "")
									+ ", or remove it"));
		}
		if (Collection.class.isAssignableFrom(raw) || raw.isArray()) {
			return collection(setting, type, place);
		}
		if (Map.class.isAssignableFrom(raw)) {
			return map(setting, type.asMap().getGeneric(1), place);
		}
		if (raw == Object.class) {
			return plain(setting, place);
		}
		if (raw == Template.class) {
			int before = place.owner().faultCount();
			Object source = plain(setting, place);
			return (source == null || place.owner().faultCount() > before) ? null
					: expression(setting, place, (reads) -> Template.of(source, reads));
		}
		return Scalars.isSingle(raw) ? single(setting, raw, place) : this.composites.bind(setting, raw, place);
	}

	/** The setting's text, with its placeholders filled in. */
	@Nullable String text(ConfigNode setting, BindingContext place) {
		SourceValue.Scalar scalar = setting.scalar();
		if (scalar == null) {
			return place.reject(setting, "Give a single value here, not a " + (setting.isList() ? "list" : "map")
					+ ". Put text in quotes if it starts with a bracket or has a colon before a space");
		}
		if (scalar.flaw() != null) {
			return place.reject(setting, scalar.flaw());
		}
		try {
			return this.placeholders.resolve(scalar.text(), place.groups());
		}
		catch (Placeholders.Unresolved ex) {
			return place.owner().isDormant() ? null : place.reject(setting, ex.describe(scalar.text(), place.secret()));
		}
	}

	private @Nullable Object single(ConfigNode setting, Class<?> type, BindingContext place) {
		if (type == Condition.class) {
			String text = text(setting, place);
			if (text != null && text.isBlank()) {
				return place.reject(setting, "The condition is empty. Give one, or remove the option");
			}
			return (text != null) ? expression(setting, place, (reads) -> Condition.of(text, reads)) : null;
		}
		return convert(setting, place, (text, written) -> Scalars.convert(text, written, type));
	}

	private @Nullable Object convert(ConfigNode setting, BindingContext place,
			BiFunction<String, SourceValue.Type, Object> conversion) {
		String text = text(setting, place);
		try {
			return (text != null) ? conversion.apply(text, Objects.requireNonNull(setting.scalar()).type()) : null;
		}
		catch (IllegalArgumentException ex) {
			return place.reject(setting, place.quote(setting) + " " + ex.getMessage());
		}
	}

	private @Nullable Object expression(ConfigNode setting, BindingContext place, Function<String[], Object> parser) {
		String[] reads = place.reads().toArray(String[]::new);
		try {
			return parser.apply(reads);
		}
		catch (IllegalArgumentException ex) {
			// The parser quotes the text, into which a variable may have put a secret.
			SourceValue.Scalar scalar = setting.scalar();
			String message = String.valueOf(ex.getMessage());
			if (scalar != null && scalar.text().contains("${")) {
				message = withoutVariables(message, scalar.text());
			}
			return place.reject(setting, place.secret() ? "The expression in this value is malformed" : message);
		}
	}

	private String withoutVariables(String message, String written) {
		String safe = message;
		Matcher variable = Pattern.compile("\\$\\{[^{}]*}").matcher(written);
		while (variable.find()) {
			try {
				String value = this.placeholders.resolve(variable.group(), Set.of());
				safe = value.isEmpty() ? safe : safe.replace(value, variable.group());
			}
			catch (Placeholders.Unresolved ex) {
				// It was escaped, so it brought nothing in.
			}
		}
		return safe;
	}

	private @Nullable Object plain(ConfigNode setting, BindingContext place) {
		if (setting.isNull()) {
			return null;
		}
		if (setting.isMissing()) {
			return bind(setting, OBJECT, place);
		}
		if (setting.scalar() != null) {
			return convert(setting, place, Scalars::plain);
		}
		if (setting.isList()) {
			List<@Nullable Object> list = new ArrayList<>();
			items(setting, place).forEach((item) -> list.add(plain(item, place.at("[" + list.size() + "]"))));
			return list;
		}
		Map<String, @Nullable Object> map = new LinkedHashMap<>();
		setting.entries(false).forEach((key, entry) -> map.put(key, plain(entry, place.at(key))));
		return map;
	}

	private @Nullable Object map(ConfigNode setting, ResolvableType valueType, BindingContext place) {
		Class<?> raw = valueType.toClass();
		Map<String, Object> map = new LinkedHashMap<>();
		entries(setting, Scalars.isSingle(raw) || raw == Template.class, place).forEach((key, entry) -> {
			Object value = bind(entry, valueType, place.at(key));
			if (value != null) {
				map.put(key, value);
			}
		});
		if (raw == Template.class && !setting.isList()) {
			// Here null has a meaning: it removes the header or attribute.
			setting.entries(true).forEach((key, entry) -> {
				if (entry.isNull()) {
					map.put(key, Template.of("#{null}"));
				}
			});
		}
		return map;
	}

	/** The entries of a user's map, without those set to null. */
	Map<String, ConfigNode> entries(ConfigNode setting, boolean flat, BindingContext place) {
		SourceValue.Scalar scalar = setting.scalar();
		if ((setting.isList() && !setting.items().isEmpty()) || (scalar != null && !scalar.text().isEmpty())) {
			place.reject(setting, "Give a map here, with 'key: value' on each line"
					+ (setting.isList() ? " and no dashes" : ". A space must follow each colon"));
			return Map.of();
		}
		Map<String, ConfigNode> entries = setting.entries(flat);
		entries.values().removeIf(ConfigNode::isNull);
		return entries;
	}

	private @Nullable Object collection(ConfigNode setting, ResolvableType type, BindingContext place) {
		ResolvableType itemType = type.isArray() ? type.getComponentType() : type.asCollection().getGeneric(0);
		Class<?> raw = itemType.toClass();
		SourceValue.Scalar scalar = setting.scalar();
		List<ConfigNode> items = items(setting, place);
		if (scalar != null && scalar.type() == SourceValue.Type.TEXT && raw != Template.class
				&& raw != Condition.class) {
			String text = text(setting, place);
			if (text == null) {
				return null;
			}
			boolean whole = (place.secret() || raw == Pattern.class) && !text.isEmpty();
			// Escaped, because each item is resolved again.
			items = (whole ? List.of(text) : Scalars.split(text)).stream()
				.map((item) -> setting.withText(item.replaceAll("\\$\\{(?=.*})", "\\\\\\${")))
				.toList();
		}
		List<Object> values = new ArrayList<>();
		for (int i = 0; i < items.size(); i++) {
			Object value = bind(items.get(i), itemType, (scalar != null) ? place : place.at("[" + i + "]"));
			if (value != null) {
				values.add(value);
			}
		}
		if (type.isArray()) {
			Object array = Array.newInstance(raw, values.size());
			IntStream.range(0, values.size()).forEach((i) -> Array.set(array, i, values.get(i)));
			return array;
		}
		Collection<Object> collection = CollectionFactory.createCollection(type.toClass(), raw, values.size());
		collection.addAll(values);
		return collection;
	}

	private static List<ConfigNode> items(ConfigNode setting, BindingContext place) {
		if (setting.mixesListAndMap()) {
			place.reject(setting, "This is a list. Say which item is meant, by its index from 0");
			return List.of();
		}
		TreeMap<Integer, ConfigNode> items = setting.items();
		if (!items.isEmpty() && items.lastKey() != items.size() - 1) {
			place.reject(items.lastEntry().getValue(), "The list's indexes must count up from 0 without a gap. "
					+ "A list in a file replaces the lists of the files before it");
		}
		return List.copyOf(items.values());
	}

	/** Binds a type that has options. */
	@FunctionalInterface
	interface Composite {

		@Nullable Object bind(ConfigNode setting, Class<?> type, BindingContext place);

	}

}
