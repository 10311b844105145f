package dev.stoma.internal.policy.aggregate;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

import dev.stoma.Policy;
import dev.stoma.Template;
import dev.stoma.Upstream;
import org.jspecify.annotations.Nullable;

/** The options of one part. */
public record PartSettings(String name, Upstream upstream, Template path, String method, Map<String, Template> headers,
		@Nullable Template body, List<Policy> policies, boolean required, @Nullable String select) {

	/** One of its options, as YAML spells it. */
	String option(String option) {
		return "parts." + this.name + "." + option;
	}

	/** Its templates, by option. */
	Map<String, Template> templates() {
		Map<String, Template> templates = new LinkedHashMap<>(Map.of(option("path"), this.path));
		this.headers.forEach((header, value) -> templates.put(option("headers." + header), value));
		Optional.ofNullable(this.body).ifPresent((value) -> templates.put(option("body"), value));
		return templates;
	}

}
