package dev.stoma.policy.transform;

import java.util.Collection;
import java.util.List;
import java.util.Locale;

import dev.stoma.PolicyContext;
import dev.stoma.internal.support.HeaderText;

/**
 * Checks the options that list methods or headers.
 */
final class Names {

	private Names() {
	}

	static List<String> tokens(Collection<String> names, String option, PolicyContext context) {
		return names.stream()
			.map(String::trim)
			.filter((name) -> context.check(HeaderText.isToken(name), option,
					"'" + name + "' is not a name. Give a list, with one name in each entry"))
			.distinct()
			.toList();
	}

	static List<String> methods(Collection<String> names, String option, PolicyContext context) {
		return tokens(names.stream().map((name) -> name.toUpperCase(Locale.ROOT)).toList(), option, context);
	}

	static List<String> editableHeaders(Collection<String> names, String option, PolicyContext context) {
		return names.stream().map((name) -> editableHeader(name, option, context)).toList();
	}

	static String editableHeader(String name, String option, PolicyContext context) {
		String problem = HeaderText.whyNotEditable(name.trim());
		context.check(problem == null, option, String.valueOf(problem));
		return name.trim();
	}

}
