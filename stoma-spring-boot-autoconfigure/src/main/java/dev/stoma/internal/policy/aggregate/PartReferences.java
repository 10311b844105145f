package dev.stoma.internal.policy.aggregate;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.support.options.Suggestions;

/** Finds which parts a template reads, so that each can wait for those. */
final class PartReferences {

	static final String FUNCTION = "part";

	/** A structured template is JSON here, with its double quotes escaped. */
	private static final Pattern CALL = Pattern
		.compile("(?<![\\w.])part\\s*\\((?:\\s*\\\\?['\"]([^'\"\\\\]*)\\\\?['\"]\\s*\\))?");

	private PartReferences() {
	}

	static Set<String> in(Template template, String option, Set<String> known, PolicyContext context) {
		Set<String> names = new LinkedHashSet<>();
		if (template.names().contains(FUNCTION)) {
			CALL.matcher(template.toString().replaceAll("\\\\[nrt]", " "))
				.results()
				.map((call) -> call.group(1))
				.forEach((name) -> {
					if (context.check(name != null, option, "part() takes only a quoted name, as in part('user')")
							&& context.check(known.contains(name), option,
									"There is no part '" + name + "'. " + Suggestions.remedy(name, known))) {
						names.add(name);
					}
				});
			context.check(CALL.matcher(template.toString()).find(), option, "'part' is a function: write part('name')");
		}
		return names;
	}

	/** Reports one cycle among the parts, if there is any. */
	static void refuseCycles(Map<String, Set<String>> reads, PolicyContext context) {
		Set<String> stuck = new LinkedHashSet<>(reads.keySet());
		for (int i = 0; i < reads.size(); i++) {
			stuck.removeAll(stuck.stream()
				.filter((name) -> Collections.disjoint(reads.getOrDefault(name, Set.of()), stuck))
				.collect(Collectors.toSet()));
		}
		if (stuck.isEmpty()) {
			return;
		}
		List<String> chain = new ArrayList<>();
		String name = stuck.iterator().next();
		while (!chain.contains(name)) {
			chain.add(name);
			name = reads.getOrDefault(name, Set.of()).stream().filter(stuck::contains).findFirst().orElseThrow();
		}
		context.check(false, "parts." + name,
				"The parts wait for each other: "
						+ String.join(" -> ", chain.subList(chain.indexOf(name), chain.size())) + " -> " + name
						+ ". Remove one of these part() calls");
	}

}
