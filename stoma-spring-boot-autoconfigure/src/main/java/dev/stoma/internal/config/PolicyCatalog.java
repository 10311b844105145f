package dev.stoma.internal.config;

import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.PolicyFactory;
import dev.stoma.internal.support.options.Suggestions;
import org.jspecify.annotations.Nullable;

/**
 * What a policy's {@code type} can name.
 *
 * @param factories the factories, by the canonical form of their type
 * @param names the definitions and {@code Policy} beans
 */
record PolicyCatalog(Map<String, PolicyFactory<?>> factories, Set<String> names) {

	static final PolicyCatalog EMPTY = new PolicyCatalog(Map.of(), Set.of());

	@Nullable PolicyFactory<?> factory(String type) {
		return this.factories.get(SourceEntry.canonical(type));
	}

	String remedy(String typed) {
		return Suggestions.remedy(typed,
				Stream.concat(this.factories.values().stream().map(PolicyFactory::type), this.names.stream()).toList());
	}

}
