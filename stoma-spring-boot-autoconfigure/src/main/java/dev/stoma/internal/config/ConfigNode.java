package dev.stoma.internal.config;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/**
 * One place in the configuration, as all the property sources together describe it. Only
 * the reader knows whether keys are options, to be spelled freely, or a user's, to be
 * kept as typed; so the sources are merged one level at a time, as they are read.
 */
final class ConfigNode {

	/** The lowest precedence comes first. */
	private final List<SourceEntry> parts = new ArrayList<>(2);

	ConfigNode add(SourceEntry part) {
		this.parts.add(part);
		return this;
	}

	private SourceEntry top() {
		return this.parts.get(this.parts.size() - 1);
	}

	/** The same place with other text. */
	ConfigNode withText(String text) {
		return new ConfigNode().add(new SourceEntry(top().layer(), "",
				new SourceValue.Scalar(text, SourceValue.Type.TEXT, location(), null)));
	}

	String location() {
		return this.parts.isEmpty() ? "" : top().value().location();
	}

	/** Where an option such as {@code keys[0].name} is written, or else its parent. */
	@Nullable String locate(String option) {
		ConfigNode found = descend(option);
		return found.parts.isEmpty() ? null : found.location();
	}

	private ConfigNode descend(String option) {
		if (option.isEmpty() || this.parts.isEmpty()) {
			return this;
		}
		SourceEntry.Step step = new SourceEntry(new SourceEntry.Layer(0, SourceEntry.Kind.DOCUMENT), option,
				top().value())
			.step();
		ConfigNode child = isList() ? items().get(step.key().matches("\\d{1,6}") ? Integer.parseInt(step.key()) : -1)
				: options(Set.of(step.key()), (key, part) -> {
				}).get(step.key());
		return (child != null) ? child.descend(step.rest().path()) : this;
	}

	/** The value, if the source that counts gives a single one. */
	SourceValue.@Nullable Scalar scalar() {
		return (!this.parts.isEmpty() && top().isScalar()) ? (SourceValue.Scalar) top().value() : null;
	}

	/** Whether it is set to {@code null}, which takes back what lower sources say. */
	boolean isNull() {
		SourceValue.Scalar scalar = scalar();
		return scalar != null && scalar.type() == SourceValue.Type.NULL;
	}

	/** Whether its key is followed by nothing. */
	boolean isMissing() {
		SourceValue.Scalar scalar = scalar();
		return scalar != null && scalar.type() == SourceValue.Type.MISSING;
	}

	boolean isList() {
		return !this.parts.isEmpty() && top().isList();
	}

	/** Leaves out variables that only start like a single-valued option's name. */
	ConfigNode withoutLongerVariables() {
		ConfigNode own = new ConfigNode();
		this.parts.stream().filter((part) -> !part.isVariable() || part.path().isEmpty()).forEach(own::add);
		return own;
	}

	/** Whether several sources, or several keys of one, have a say. */
	boolean isLayered() {
		return this.parts.size() > 1;
	}

	boolean isAbsent() {
		return this.parts.isEmpty();
	}

	/** The latest single value, which is short for a map and which options may extend. */
	@Nullable ConfigNode shorthand() {
		for (int i = this.parts.size() - 1; i >= 0; i--) {
			SourceEntry part = this.parts.get(i);
			if (part.isScalar()) {
				ConfigNode single = new ConfigNode().add(part);
				return (single.isNull() || single.isMissing()) ? null : single;
			}
		}
		return null;
	}

	/** The parts that describe a map. A value of another shape ends those before it. */
	private List<SourceEntry> mapParts() {
		List<SourceEntry> live = new ArrayList<>();
		for (SourceEntry part : this.parts) {
			if (!part.path().isEmpty() || part.value() instanceof SourceValue.Mapping) {
				live.add(part);
			}
			else if (!(part.value() instanceof SourceValue.Scalar scalar
					&& scalar.type() == SourceValue.Type.MISSING)) {
				live.clear();
			}
		}
		return live;
	}

	/**
	 * Reads this as options.
	 * @param known the options' names, by which the result is keyed
	 * @param unknown is told each other key
	 */
	Map<String, ConfigNode> options(Collection<String> known, BiConsumer<String, SourceEntry> unknown) {
		Map<String, String> names = byCanonical(known);
		Map<String, ConfigNode> options = new LinkedHashMap<>();
		Consumer<SourceEntry> place = (part) -> {
			for (SourceEntry.Step step : part.isVariable() ? part.steps() : List.of(part.step())) {
				String name = names.get(SourceEntry.canonical(step.key()));
				if (name != null) {
					options.computeIfAbsent(name, (key) -> new ConfigNode()).add(step.rest());
					return;
				}
			}
			unknown.accept(part.step().key(), part);
		};
		for (SourceEntry part : mapParts()) {
			if (part.path().isEmpty() && part.value() instanceof SourceValue.Mapping mapping) {
				mapping.entries().forEach((key, value) -> place.accept(new SourceEntry(part.layer(), key, value)));
			}
			else {
				place.accept(part);
			}
		}
		return options;
	}

	/** Whether one file gives this twice, under two spellings. */
	boolean isRepeated() {
		return this.parts.size() > 1 && this.parts.stream()
			.filter((part) -> part.path().isEmpty() && part.layer().kind() == SourceEntry.Kind.DOCUMENT
					&& !(part.value() instanceof SourceValue.Mapping))
			.collect(Collectors.groupingBy(SourceEntry::layer, Collectors.counting()))
			.values()
			.stream()
			.anyMatch((count) -> count > 1);
	}

	/**
	 * Reads this as a map whose keys are the user's.
	 * @param flat whether the values are single, so that a property's dots are all in the
	 * key
	 */
	Map<String, ConfigNode> entries(boolean flat) {
		Map<String, ConfigNode> entries = new LinkedHashMap<>();
		Map<String, String> relaxed = null;
		for (SourceEntry part : mapParts()) {
			if (part.path().isEmpty() && part.value() instanceof SourceValue.Mapping mapping) {
				mapping.entries()
					.forEach((key, value) -> entries
						.computeIfAbsent(SourceEntry.unbracketed(key), (typed) -> new ConfigNode())
						.add(new SourceEntry(part.layer(), "", value)));
				continue;
			}
			if (part.isVariable() && relaxed == null) {
				relaxed = new HashMap<>();
				for (String key : entries.keySet()) {
					relaxed.put(asVariable(key), key);
				}
			}
			SourceEntry.Step step = entry(part, flat, entries.keySet(), Objects.requireNonNullElse(relaxed, Map.of()));
			entries.computeIfAbsent(step.key(), (typed) -> new ConfigNode()).add(step.rest());
		}
		return entries;
	}

	private static SourceEntry.Step entry(SourceEntry part, boolean flat, Set<String> keys,
			Map<String, String> relaxed) {
		List<SourceEntry.Step> steps = part.steps();
		for (SourceEntry.Step step : steps) {
			String key = part.isVariable() ? relaxed.get(asVariable(step.key())) : step.key();
			if (key != null && keys.contains(key) && (!flat || step.rest().path().isEmpty() || step.rest().isList())) {
				return new SourceEntry.Step(key, step.rest());
			}
		}
		SourceEntry.Step step = steps.get(flat ? 0 : steps.size() - 1);
		return part.isVariable()
				? new SourceEntry.Step(step.key().toLowerCase(Locale.ROOT).replace('_', '-'), step.rest()) : step;
	}

	private static String asVariable(String key) {
		return key.replaceAll("[^\\p{Alnum}]", "").toLowerCase(Locale.ROOT);
	}

	/** Reads this as a list, by index. Properties can leave gaps. */
	TreeMap<Integer, ConfigNode> items() {
		Set<SourceEntry.Layer> replacing = new HashSet<>();
		for (SourceEntry part : this.parts) {
			if (!part.path().isEmpty() && (part.layer().kind() == SourceEntry.Kind.DOCUMENT
					|| (part.index() == 0 && part.step().rest().isScalar()))) {
				replacing.add(part.layer());
			}
		}
		TreeMap<Integer, ConfigNode> items = new TreeMap<>();
		for (SourceEntry part : this.parts) {
			if (replacing.remove(part.layer()) || part.path().isEmpty()) {
				items.clear();
			}
			if (part.path().isEmpty() && part.value() instanceof SourceValue.Sequence sequence) {
				sequence.items()
					.forEach((item) -> items.put(items.size(),
							new ConfigNode().add(new SourceEntry(part.layer(), "", item))));
			}
			else if (!part.path().isEmpty() && part.isList()) {
				items.computeIfAbsent(part.index(), (index) -> new ConfigNode()).add(part.step().rest());
			}
			else {
				// A value that is not a list is a list of one.
				items.computeIfAbsent(0, (index) -> new ConfigNode()).add(part);
			}
		}
		return items;
	}

	/** Whether a key without an index is laid over a list, and so names no one item. */
	boolean mixesListAndMap() {
		boolean list = false;
		for (SourceEntry part : this.parts) {
			if (list && !part.path().isEmpty() && !part.isList()) {
				return true;
			}
			list = part.isList();
		}
		return false;
	}

	private static Map<String, String> byCanonical(Collection<String> names) {
		Map<String, String> map = new HashMap<>();
		names.forEach((name) -> map.put(SourceEntry.canonical(name), name));
		return map;
	}

}
