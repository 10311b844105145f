package dev.stoma.sample.convert;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/**
 * A tree of Spring properties. It remembers which values were read, so that none is
 * dropped unannounced.
 */
final class Setting {

	private static final Pattern ELEMENT = Pattern.compile("\\[[^\\]]*]|[^.\\[]+");

	private static final Pattern INDEX = Pattern.compile("\\[\\d{1,9}]");

	private final Map<String, Setting> children = new LinkedHashMap<>();

	private @Nullable Object value;

	private boolean read;

	static Setting of(Object value) {
		Setting setting = new Setting();
		setting.value = value;
		return setting;
	}

	/** Adds a property, such as {@code routes[0].uri}. */
	void put(String name, Object value) {
		Setting node = this;
		for (String element : elements(name)) {
			node = node.children.computeIfAbsent(element, (first) -> new Setting());
		}
		node.value = value;
	}

	private static List<String> elements(String name) {
		return ELEMENT.matcher(name).results().map(MatchResult::group).toList();
	}

	/**
	 * The setting at a dotted name, in any of Boot's spellings. An absent one is empty.
	 */
	Setting at(String name) {
		Setting node = this;
		for (String element : elements(name)) {
			node = node.children.getOrDefault(node.keyOf(element), new Setting());
		}
		return node;
	}

	private String keyOf(String element) {
		return this.children.containsKey(element) ? element
				: this.children.keySet()
					.stream()
					.filter((key) -> canonical(key).equals(canonical(element)))
					.findFirst()
					.orElse(element);
	}

	private static String canonical(String key) {
		return key.startsWith("[") ? key : key.toLowerCase(Locale.ROOT).replaceAll("[-_]", "");
	}

	Map<String, Setting> children() {
		return this.children;
	}

	boolean exists() {
		return this.value != null || !this.children.isEmpty();
	}

	@Nullable String text() {
		this.read = true;
		return (this.value != null) ? this.value.toString() : null;
	}

	/** The text, or the default if it is absent or blank. */
	String text(String otherwise) {
		String text = text();
		return StringUtils.hasText(text) ? text.strip() : otherwise;
	}

	/** The items of a list, which may be written as comma-separated text. */
	List<Setting> items() {
		if (!isList()) {
			return PlaceholderText.split(text("")).stream().map(Setting::of).toList();
		}
		return this.children.entrySet()
			.stream()
			.sorted(Comparator.comparingInt((item) -> Integer.parseInt(item.getKey().replaceAll("\\D", ""))))
			.map(Map.Entry::getValue)
			.toList();
	}

	List<String> texts() {
		return items().stream().map((item) -> item.text("")).filter(StringUtils::hasText).toList();
	}

	private boolean isList() {
		return !this.children.isEmpty() && this.children.keySet().stream().allMatch(INDEX.asMatchPredicate());
	}

	/** Every value below this, in order. */
	List<String> leaves() {
		return Stream
			.concat(Stream.ofNullable(text()),
					this.children.values().stream().flatMap((child) -> child.leaves().stream()))
			.toList();
	}

	/**
	 * The names of the values below this that are not blank and were never read. They
	 * count as read afterwards.
	 */
	List<String> takeUnread(String name) {
		List<String> names = new ArrayList<>();
		if (!this.read && !text("").isEmpty()) {
			names.add(name);
		}
		this.children.forEach((key, child) -> names.addAll(child.takeUnread(join(name, key))));
		return names;
	}

	private static String join(String name, String key) {
		return (name.isEmpty() || key.startsWith("[")) ? name + key : name + "." + key;
	}

	/**
	 * Lays a later document over this, as Boot does: maps merge, and a list replaces a
	 * list.
	 */
	Setting overlay(Setting later) {
		if (later.isList() || (isList() && later.value != null)) {
			this.children.clear();
			this.value = null;
		}
		this.value = (later.value != null) ? later.value : this.value;
		// Keys that differ only in spelling stay apart within one document.
		Set<String> earlier = Set.copyOf(this.children.keySet());
		later.children.forEach((key, child) -> this.children
			.computeIfAbsent(earlier.contains(keyOf(key)) ? keyOf(key) : key, (first) -> new Setting())
			.overlay(child));
		return this;
	}

	/** As maps, lists and scalars. */
	Object toPlain() {
		this.read = true;
		if (this.children.isEmpty()) {
			return Objects.requireNonNullElse(this.value, Map.of());
		}
		return isList() ? items().stream().map(Setting::toPlain).toList() : toMap();
	}

	Map<String, Object> toMap() {
		Map<String, Object> map = new LinkedHashMap<>();
		this.children.forEach((key, child) -> child.addTo(map, key));
		return map;
	}

	/**
	 * A key with both a value and children, as under {@code logging.level}, needs dotted
	 * keys.
	 */
	private void addTo(Map<String, Object> map, String key) {
		if (this.value == null || this.children.isEmpty()) {
			map.put(key, toPlain());
			return;
		}
		this.read = true;
		map.put(key, this.value);
		this.children.forEach((name, child) -> child.addTo(map, join(key, name)));
	}

}
