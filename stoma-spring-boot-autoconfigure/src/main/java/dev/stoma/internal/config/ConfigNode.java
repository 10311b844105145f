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
 * One node of the configuration tree, merged from all property sources. Only the caller
 * knows whether keys are options, with relaxed spelling, or a user's, to be kept as
 * typed; so the sources are merged one level at a time, as they are read.
 */
final class ConfigNode {

	/** The lowest precedence comes first. */
	private final List<SourceEntry> sources = new ArrayList<>(2);

	ConfigNode add(SourceEntry source) {
		this.sources.add(source);
		return this;
	}

	private SourceEntry top() {
		return this.sources.get(this.sources.size() - 1);
	}

	/** The same node with other text. */
	ConfigNode withText(String text) {
		return new ConfigNode().add(new SourceEntry(top().layer(), "",
				new SourceValue.Scalar(text, SourceValue.Type.TEXT, location(), null)));
	}

	String location() {
		return this.sources.isEmpty() ? "" : top().value().location();
	}

	/** Where an option such as {@code keys[0].name} is written, or else its parent. */
	@Nullable String locate(String option) {
		ConfigNode found = descend(option);
		return found.sources.isEmpty() ? null : found.location();
	}

	private ConfigNode descend(String option) {
		if (option.isEmpty() || this.sources.isEmpty()) {
			return this;
		}
		SourceEntry.Step step = new SourceEntry(new SourceEntry.Layer(0, SourceEntry.Kind.DOCUMENT), option,
				top().value())
			.step();
		ConfigNode child = isList() ? items().get(step.key().matches("\\d{1,6}") ? Integer.parseInt(step.key()) : -1)
				: options(Set.of(step.key()), (key, source) -> {
				}).get(step.key());
		return (child != null) ? child.descend(step.rest().path()) : this;
	}

	/** The value, if the source of highest precedence gives a scalar. */
	SourceValue.@Nullable Scalar scalar() {
		return (!this.sources.isEmpty() && top().isScalar()) ? (SourceValue.Scalar) top().value() : null;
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
		return !this.sources.isEmpty() && top().isList();
	}

	/** Drops environment variables whose names merely start with this option's. */
	ConfigNode withoutLongerVariables() {
		ConfigNode own = new ConfigNode();
		this.sources.stream().filter((source) -> !source.isVariable() || source.path().isEmpty()).forEach(own::add);
		return own;
	}

	/** Whether several sources, or several keys of one, contribute to it. */
	boolean isLayered() {
		return this.sources.size() > 1;
	}

	boolean isAbsent() {
		return this.sources.isEmpty();
	}

	/** The last scalar, which stands for a map: {@code upstream: http://host}. */
	@Nullable ConfigNode shorthand() {
		for (int i = this.sources.size() - 1; i >= 0; i--) {
			SourceEntry source = this.sources.get(i);
			if (source.isScalar()) {
				ConfigNode single = new ConfigNode().add(source);
				return (single.isNull() || single.isMissing()) ? null : single;
			}
		}
		return null;
	}

	/** The entries that describe a map. A scalar or a list overrides those before it. */
	private List<SourceEntry> mapSources() {
		List<SourceEntry> live = new ArrayList<>();
		for (SourceEntry source : this.sources) {
			if (!source.path().isEmpty() || source.value() instanceof SourceValue.Mapping) {
				live.add(source);
			}
			else if (!(source.value() instanceof SourceValue.Scalar scalar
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
		Consumer<SourceEntry> assign = (source) -> {
			for (SourceEntry.Step step : source.isVariable() ? source.steps() : List.of(source.step())) {
				String name = names.get(SourceEntry.canonical(step.key()));
				if (name != null) {
					options.computeIfAbsent(name, (key) -> new ConfigNode()).add(step.rest());
					return;
				}
			}
			unknown.accept(source.step().key(), source);
		};
		for (SourceEntry source : mapSources()) {
			if (source.path().isEmpty() && source.value() instanceof SourceValue.Mapping mapping) {
				mapping.entries().forEach((key, value) -> assign.accept(new SourceEntry(source.layer(), key, value)));
			}
			else {
				assign.accept(source);
			}
		}
		return options;
	}

	/** Whether one file gives this twice, under two spellings. */
	boolean isRepeated() {
		return this.sources.size() > 1 && this.sources.stream()
			.filter((source) -> source.path().isEmpty() && source.layer().kind() == SourceEntry.Kind.DOCUMENT
					&& !(source.value() instanceof SourceValue.Mapping))
			.collect(Collectors.groupingBy(SourceEntry::layer, Collectors.counting()))
			.values()
			.stream()
			.anyMatch((count) -> count > 1);
	}

	/**
	 * Reads this as a map whose keys are the user's.
	 * @param flat whether the values are single, so that all dots belong to the key
	 */
	Map<String, ConfigNode> entries(boolean flat) {
		Map<String, ConfigNode> entries = new LinkedHashMap<>();
		Map<String, String> relaxed = null;
		for (SourceEntry source : mapSources()) {
			if (source.path().isEmpty() && source.value() instanceof SourceValue.Mapping mapping) {
				mapping.entries()
					.forEach((key, value) -> entries
						.computeIfAbsent(SourceEntry.unbracketed(key), (typed) -> new ConfigNode())
						.add(new SourceEntry(source.layer(), "", value)));
				continue;
			}
			if (source.isVariable() && relaxed == null) {
				relaxed = new HashMap<>();
				for (String key : entries.keySet()) {
					relaxed.put(asVariable(key), key);
				}
			}
			SourceEntry.Step step = entry(source, flat, entries.keySet(),
					Objects.requireNonNullElse(relaxed, Map.of()));
			entries.computeIfAbsent(step.key(), (typed) -> new ConfigNode()).add(step.rest());
		}
		return entries;
	}

	private static SourceEntry.Step entry(SourceEntry source, boolean flat, Set<String> keys,
			Map<String, String> relaxed) {
		List<SourceEntry.Step> steps = source.steps();
		for (SourceEntry.Step step : steps) {
			String key = source.isVariable() ? relaxed.get(asVariable(step.key())) : step.key();
			if (key != null && keys.contains(key) && (!flat || step.rest().path().isEmpty() || step.rest().isList())) {
				return new SourceEntry.Step(key, step.rest());
			}
		}
		SourceEntry.Step step = steps.get(flat ? 0 : steps.size() - 1);
		return source.isVariable()
				? new SourceEntry.Step(step.key().toLowerCase(Locale.ROOT).replace('_', '-'), step.rest()) : step;
	}

	private static String asVariable(String key) {
		return key.replaceAll("[^\\p{Alnum}]", "").toLowerCase(Locale.ROOT);
	}

	/** Reads this as a list, by index. Properties can leave gaps. */
	TreeMap<Integer, ConfigNode> items() {
		Set<SourceEntry.Layer> replacing = new HashSet<>();
		for (SourceEntry source : this.sources) {
			if (!source.path().isEmpty() && (source.layer().kind() == SourceEntry.Kind.DOCUMENT
					|| (source.index() == 0 && source.step().rest().isScalar()))) {
				replacing.add(source.layer());
			}
		}
		TreeMap<Integer, ConfigNode> items = new TreeMap<>();
		for (SourceEntry source : this.sources) {
			if (replacing.remove(source.layer()) || source.path().isEmpty()) {
				items.clear();
			}
			if (source.path().isEmpty() && source.value() instanceof SourceValue.Sequence sequence) {
				sequence.items()
					.forEach((item) -> items.put(items.size(),
							new ConfigNode().add(new SourceEntry(source.layer(), "", item))));
			}
			else if (!source.path().isEmpty() && source.isList()) {
				items.computeIfAbsent(source.index(), (index) -> new ConfigNode()).add(source.step().rest());
			}
			else {
				// A value that is not a list is a list of one.
				items.computeIfAbsent(0, (index) -> new ConfigNode()).add(source);
			}
		}
		return items;
	}

	/** Whether a key without an index is laid over a list, and so names no one item. */
	boolean mixesListAndMap() {
		boolean list = false;
		for (SourceEntry source : this.sources) {
			if (list && !source.path().isEmpty() && !source.isList()) {
				return true;
			}
			list = source.isList();
		}
		return false;
	}

	private static Map<String, String> byCanonical(Collection<String> names) {
		Map<String, String> map = new HashMap<>();
		names.forEach((name) -> map.put(SourceEntry.canonical(name), name));
		return map;
	}

}
