package dev.stoma.internal.config;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import dev.stoma.Condition;
import dev.stoma.Template;
import dev.stoma.internal.support.options.EditionDefault;
import dev.stoma.internal.support.options.UpstreamOptions;

import org.springframework.core.ResolvableType;
import org.springframework.util.Assert;
import org.springframework.util.ReflectionUtils;

/**
 * A table of options for the manual. Its Default column comes from the field's value,
 * from {@link EditionDefault}, or from a last sentence of the Javadoc that is "Required."
 * or "By default, ...".
 */
final class OptionTable {

	private static final Pattern STATED_DEFAULT = Pattern
		.compile("(.*)(?:(?:\\. By default,|; by default,?) (.+)|; (.+) by default)\\.");

	private static final Pattern REQUIRED = Pattern.compile("(.*)\\. Required( [^.]+)?\\.");

	/** These have tables of their own, or contain themselves. */
	private static final Set<Class<?>> NOT_EXPANDED = Set.of(RouteOptions.class, UpstreamOptions.class);

	private OptionTable() {
	}

	/**
	 * Writes the table that a marker asks for.
	 * @param marker a subject, as in {@code cache} or {@code stoma.server}, and
	 * optionally {@code only} or {@code except} and some of its options
	 */
	static String of(String marker) {
		List<String> words = List.of(marker.strip().split("[\\s,]+"));
		Map<String, String> rows = new LinkedHashMap<>();
		owners(words.get(0)).forEach((owner) -> addRows("", owner, rows));
		List<String> names = new ArrayList<>(rows.keySet());
		if (words.size() > 1) {
			List<String> chosen = words.stream().skip(2).flatMap((word) -> select(word, names)).distinct().toList();
			switch (words.get(1)) {
				case "only" -> {
					names.clear();
					names.addAll(chosen);
				}
				case "except" -> names.removeAll(chosen);
				default ->
					throw new IllegalArgumentException("Expected 'only' or 'except', not '" + words.get(1) + "'");
			}
		}
		return names.isEmpty() ? "It has no options of its own.\n" : "| Option | Default | Meaning |\n|---|---|---|\n"
				+ names.stream().map(rows::get).collect(Collectors.joining());
	}

	/** An option with those under it; or, for {@code name.*}, only those under it. */
	private static Stream<String> select(String word, List<String> names) {
		String parent = word.replaceFirst("\\.\\*$", "");
		List<String> found = names.stream()
			.filter((name) -> name.equals(word) || name.startsWith(parent + "."))
			.toList();
		Assert.notEmpty(found, () -> "There is no option '" + word + "' among " + names);
		return found.stream();
	}

	private static List<Class<?>> owners(String subject) {
		Map<String, List<Class<?>>> roots = new TreeMap<>(
				Map.of("stoma", List.of(StomaSettings.class, Sections.class), "route", List.of(RouteOptions.class),
						"upstream", List.of(UpstreamOptions.class), "policy", List.of(CommonOptions.class)));
		BuiltInPolicies.factories().forEach((factory) -> roots.put(factory.type(), List.of(factory.optionsType())));
		String[] path = subject.split("\\.");
		List<Class<?>> owners = roots.get(path[0]);
		Assert.notNull(owners, () -> "'" + path[0] + "' is none of " + roots.keySet());
		for (String name : List.of(path).subList(1, path.length)) {
			BindableOption option = owners.stream()
				.map((owner) -> BindableOption.of(owner).get(name))
				.filter(Objects::nonNull)
				.filter(OptionTable::hasOptions)
				.findFirst()
				.orElseThrow(
						() -> new IllegalArgumentException("'" + name + "' is not an option with options under it"));
			owners = List.of(element(option.type()));
		}
		return owners;
	}

	private static void addRows(String prefix, Class<?> owner, Map<String, String> rows) {
		BindableOption.of(owner).forEach((name, option) -> {
			String shown = prefix + name;
			rows.put(shown.replaceAll("\\[]|\\.<name>", ""), row(shown, owner, option));
			if (hasOptions(option) && !NOT_EXPANDED.contains(element(option.type()))) {
				Class<?> raw = option.type().toClass();
				String step = Map.class.isAssignableFrom(raw) ? ".<name>."
						: Collection.class.isAssignableFrom(raw) ? "[]." : ".";
				addRows(shown + step, element(option.type()), rows);
			}
		});
	}

	private static boolean hasOptions(BindableOption option) {
		Class<?> type = element(option.type());
		return !option.isBean() && type.getName().startsWith("dev.stoma.") && !type.isInterface()
				&& type != Template.class && !Scalars.isSingle(type);
	}

	private static Class<?> element(ResolvableType type) {
		if (Collection.class.isAssignableFrom(type.toClass())) {
			return element(type.asCollection().getGeneric(0));
		}
		return Map.class.isAssignableFrom(type.toClass()) ? element(type.asMap().getGeneric(1)) : type.toClass();
	}

	private static String row(String name, Class<?> owner, BindableOption option) {
		String meaning = OptionDocs.markdown(option.field());
		String value = code(OptionDocs.defaultValue(owner, option));
		EditionDefault editions = option.field().getAnnotation(EditionDefault.class);
		Matcher required = REQUIRED.matcher(meaning);
		Matcher stated = STATED_DEFAULT.matcher(meaning);
		if (editions != null) {
			value = "`%s`; on edition 1 `%s`".formatted(editions.value()[1], editions.value()[0]);
		}
		else if (required.matches()) {
			meaning = required.group(1) + ".";
			value = "required" + Objects.requireNonNullElse(required.group(2), "");
		}
		else if (value.isEmpty() && stated.matches()) {
			meaning = stated.group(1) + ".";
			value = Objects.requireNonNullElse(stated.group(2), stated.group(3));
		}
		return "| `%s` | %s | %s |\n".formatted(name, cell(value), cell(meaning + kind(option, meaning)))
			.replace("|  |", "| |");
	}

	/** What the type adds to the Javadoc. */
	private static String kind(BindableOption option, String meaning) {
		Class<?> type = element(option.type());
		String said = meaning.toLowerCase(Locale.ROOT);
		if (option.isBean()) {
			String bean = option.type().toString().replaceAll("(\\w+\\.)+|\\? (extends|super) ", "").replace('$', '.');
			return said.contains("bean") ? ""
					: bean.equals("Object") ? " Names a bean." : " Names a bean of type `" + bean + "`.";
		}
		if (type == Template.class) {
			return said.contains("template") ? ""
					: (option.type().toClass() == type) ? " A template." : " The values are templates.";
		}
		if (type == Condition.class) {
			return (said + option.name()).contains("condition") ? "" : " A condition.";
		}
		return type.isEnum() ? choices(type, option.type().toClass() == type) : "";
	}

	private static String choices(Class<?> type, boolean single) {
		List<String> names = Scalars.choices(type);
		List<String> meanings = Stream.of(type.getEnumConstants())
			.map((constant) -> OptionDocs.markdown(ReflectionUtils.findField(type, ((Enum<?>) constant).name())))
			.toList();
		if (meanings.contains("")) {
			return (single ? " One of " : " Any of ") + code(names) + ".";
		}
		return IntStream.range(0, names.size())
			.mapToObj((i) -> "<br>`" + names.get(i) + "`: " + meanings.get(i))
			.collect(Collectors.joining());
	}

	private static String code(Object value) {
		if (value instanceof List<?> items) {
			return items.stream().map(OptionTable::code).collect(Collectors.joining(", "));
		}
		return (value == null || value.equals("")) ? "" : "`" + value + "`";
	}

	/** Escapes what would end a cell, or start emphasis outside code. */
	static String cell(String text) {
		return text.replace("|", "\\|").replaceAll("\\*(?=[^`]*(`[^`]*`[^`]*)*$)", "\\\\*").strip();
	}

}
