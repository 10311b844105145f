package dev.stoma.internal.support;

import java.util.AbstractMap;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

/**
 * The claims of a consumer that has no metadata, in one object. They are made for each
 * request, and few requests read them. Immutable.
 */
public final class ConsumerClaims extends AbstractMap<String, Object> {

	private final String name;

	private final @Nullable String plan;

	public ConsumerClaims(String name, @Nullable String plan) {
		this.name = name;
		this.plan = plan;
	}

	@Override
	public Set<Map.Entry<String, Object>> entrySet() {
		Set<Map.Entry<String, Object>> entries = new LinkedHashSet<>(4);
		entries.add(Map.entry("consumer", this.name));
		if (this.plan != null) {
			entries.add(Map.entry("plan", this.plan));
		}
		return Collections.unmodifiableSet(entries);
	}

}
