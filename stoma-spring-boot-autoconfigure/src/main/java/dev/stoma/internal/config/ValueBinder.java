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
 * Binds a node to a type. Every method reports its faults and then yields null.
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

	@Nullable Object bind(ConfigNode node, ResolvableType type, BindingContext context) {
		Class<?> raw = type.toClass();
		if (node.isNull()) {
			return context.reject(node, "This is null. Give a value, or remove it");
		}
		if (node.isMissing()) {
			return context.reject(node,
					Objects.requireNonNullElse(Objects.requireNonNull(node.scalar()).flaw(),
							"This has no value. Give one"
									+ (Collection.class.isAssignableFrom(raw) ? ", write [] for none" : "")
									+ ", or remove it"));
		}
		if (Collection.class.isAssignableFrom(raw) || raw.isArray()) {
			return collection(node, type, context);
		}
		if (Map.class.isAssignableFrom(raw)) {
			return map(node, type.asMap().getGeneric(1), context);
		}
		if (raw == Object.class) {
			return plain(node, context);
		}
		if (raw == Template.class) {
			int before = context.declaration().faultCount();
			Object source = plain(node, context);
			return (source == null || context.declaration().faultCount() > before) ? null
					: expression(node, context, (reads) -> Template.of(source, reads));
		}
		return Scalars.isSingle(raw) ? single(node, raw, context) : this.composites.bind(node, raw, context);
	}

	/** The node's text, with its placeholders filled in. */
	@Nullable String text(ConfigNode node, BindingContext context) {
		SourceValue.Scalar scalar = node.scalar();
		if (scalar == null) {
			return context.reject(node, "Give a single value here, not a " + (node.isList() ? "list" : "map")
					+ ". Put text in quotes if it starts with a bracket or has a colon before a space");
		}
		if (scalar.flaw() != null) {
			return context.reject(node, scalar.flaw());
		}
		try {
			return this.placeholders.resolve(scalar.text(), context.groups());
		}
		catch (Placeholders.Unresolved ex) {
			return context.declaration().isDisabled() ? null
					: context.reject(node, ex.describe(scalar.text(), context.secret()));
		}
	}

	private @Nullable Object single(ConfigNode node, Class<?> type, BindingContext context) {
		if (type == Condition.class) {
			String text = text(node, context);
			if (text != null && text.isBlank()) {
				return context.reject(node, "The condition is empty. Give one, or remove the option");
			}
			return (text != null) ? expression(node, context, (reads) -> Condition.of(text, reads)) : null;
		}
		return convert(node, context, (text, written) -> Scalars.convert(text, written, type));
	}

	private @Nullable Object convert(ConfigNode node, BindingContext context,
			BiFunction<String, SourceValue.Type, Object> conversion) {
		String text = text(node, context);
		try {
			return (text != null) ? conversion.apply(text, Objects.requireNonNull(node.scalar()).type()) : null;
		}
		catch (IllegalArgumentException ex) {
			return context.reject(node, context.quote(node) + " " + ex.getMessage());
		}
	}

	private @Nullable Object expression(ConfigNode node, BindingContext context, Function<String[], Object> parser) {
		String[] reads = context.reads().toArray(String[]::new);
		try {
			return parser.apply(reads);
		}
		catch (IllegalArgumentException ex) {
			// The parser quotes the text, into which a variable may have put a secret.
			SourceValue.Scalar scalar = node.scalar();
			String message = String.valueOf(ex.getMessage());
			if (scalar != null && scalar.text().contains("${")) {
				message = withoutVariables(message, scalar.text());
			}
			return context.reject(node, context.secret() ? "The expression in this value is malformed" : message);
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

	private @Nullable Object plain(ConfigNode node, BindingContext context) {
		if (node.isNull()) {
			return null;
		}
		if (node.isMissing()) {
			return bind(node, OBJECT, context);
		}
		if (node.scalar() != null) {
			return convert(node, context, Scalars::plain);
		}
		if (node.isList()) {
			List<@Nullable Object> list = new ArrayList<>();
			items(node, context).forEach((item) -> list.add(plain(item, context.at("[" + list.size() + "]"))));
			return list;
		}
		Map<String, @Nullable Object> map = new LinkedHashMap<>();
		node.entries(false).forEach((key, entry) -> map.put(key, plain(entry, context.at(key))));
		return map;
	}

	private @Nullable Object map(ConfigNode node, ResolvableType valueType, BindingContext context) {
		Class<?> raw = valueType.toClass();
		Map<String, Object> map = new LinkedHashMap<>();
		entries(node, Scalars.isSingle(raw) || raw == Template.class, context).forEach((key, entry) -> {
			Object value = bind(entry, valueType, context.at(key));
			if (value != null) {
				map.put(key, value);
			}
		});
		if (raw == Template.class && !node.isList()) {
			// Here null has a meaning: it removes the header or attribute.
			node.entries(true).forEach((key, entry) -> {
				if (entry.isNull()) {
					map.put(key, Template.of("#{null}"));
				}
			});
		}
		return map;
	}

	/** The entries of a user's map, without those set to null. */
	Map<String, ConfigNode> entries(ConfigNode node, boolean flat, BindingContext context) {
		SourceValue.Scalar scalar = node.scalar();
		if ((node.isList() && !node.items().isEmpty()) || (scalar != null && !scalar.text().isEmpty())) {
			context.reject(node, "Give a map here, with 'key: value' on each line"
					+ (node.isList() ? " and no dashes" : ". A space must follow each colon"));
			return Map.of();
		}
		Map<String, ConfigNode> entries = node.entries(flat);
		entries.values().removeIf(ConfigNode::isNull);
		return entries;
	}

	private @Nullable Object collection(ConfigNode node, ResolvableType type, BindingContext context) {
		ResolvableType itemType = type.isArray() ? type.getComponentType() : type.asCollection().getGeneric(0);
		Class<?> raw = itemType.toClass();
		SourceValue.Scalar scalar = node.scalar();
		List<ConfigNode> items = items(node, context);
		if (scalar != null && scalar.type() == SourceValue.Type.TEXT && raw != Template.class
				&& raw != Condition.class) {
			String text = text(node, context);
			if (text == null) {
				return null;
			}
			boolean whole = (context.secret() || raw == Pattern.class) && !text.isEmpty();
			// Escaped, because each item is resolved again.
			items = (whole ? List.of(text) : Scalars.split(text)).stream()
				.map((item) -> node.withText(item.replaceAll("\\$\\{(?=.*})", "\\\\\\${")))
				.toList();
		}
		List<Object> values = new ArrayList<>();
		for (int i = 0; i < items.size(); i++) {
			Object value = bind(items.get(i), itemType, (scalar != null) ? context : context.at("[" + i + "]"));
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

	private static List<ConfigNode> items(ConfigNode node, BindingContext context) {
		if (node.mixesListAndMap()) {
			context.reject(node, "This is a list. Say which item is meant, by its index from 0");
			return List.of();
		}
		TreeMap<Integer, ConfigNode> items = node.items();
		if (!items.isEmpty() && items.lastKey() != items.size() - 1) {
			context.reject(items.lastEntry().getValue(), "The list's indexes must count up from 0 without a gap. "
					+ "A list in a file replaces the lists of the files before it");
		}
		return List.copyOf(items.values());
	}

	/** Binds a type that has options. */
	@FunctionalInterface
	interface Composite {

		@Nullable Object bind(ConfigNode node, Class<?> type, BindingContext context);

	}

}
