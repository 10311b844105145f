package dev.stoma.internal.config;

import java.util.List;
import java.util.Set;

import dev.stoma.internal.fault.Fault;

import org.springframework.boot.env.ConfigTreePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Fills in <code>${name}</code> and <code>${name:default}</code>. Unlike Spring's, it
 * takes an environment variable or a mounted secret as it is, and never quotes a value.
 */
final class Placeholders {

	private static final int MAX_DEPTH = 16;

	/** For what is stored, which must not read the environment. */
	static final Placeholders REFUSED = new Placeholders(List.of());

	private final Iterable<PropertySource<?>> sources;

	Placeholders(Iterable<PropertySource<?>> sources) {
		this.sources = sources;
	}

	/**
	 * Resolves text.
	 * @param kept names that are not placeholders here
	 * @throws Unresolved if one has no value
	 */
	String resolve(String text, Set<String> kept) {
		return resolve(text, kept, 0);
	}

	private String resolve(String text, Set<String> kept, int depth) {
		StringBuilder result = new StringBuilder();
		int done = 0;
		for (int start = text.indexOf("${"); start >= 0; start = text.indexOf("${", done)) {
			int end = outsideBraces(text, start + 2, '}');
			if (end < 0) {
				break;
			}
			String inside = text.substring(start + 2, end);
			boolean escaped = start > done && text.charAt(start - 1) == '\\';
			result.append(text, done, escaped ? start - 1 : start);
			result.append((escaped || kept.contains(inside)) ? "${" + inside + "}" : value(inside, kept, depth));
			done = end + 1;
		}
		return (done == 0) ? text : result.append(text, done, text.length()).toString();
	}

	private String value(String inside, Set<String> kept, int depth) {
		int colon = outsideBraces(inside, 0, ':');
		String written = (colon < 0) ? inside : inside.substring(0, colon);
		if (this == REFUSED) {
			throw new Unresolved(written, Unresolved.STORED);
		}
		if (depth > MAX_DEPTH) {
			throw new Unresolved(written, "refers to itself");
		}
		String name = resolve(written, kept, depth + 1);
		for (PropertySource<?> source : this.sources) {
			Object found = name.isEmpty() ? null : source.getProperty(name);
			if (found != null) {
				String value = found.toString();
				return (!value.contains("${") || isVerbatim(name, value)) ? value : resolve(value, kept, depth + 1);
			}
		}
		if (colon < 0) {
			throw new Unresolved(written, Fault.UNSET);
		}
		return resolve(inside.substring(colon + 1), kept, depth + 1);
	}

	private boolean isVerbatim(String name, String value) {
		for (PropertySource<?> source : this.sources) {
			if ((source instanceof SystemEnvironmentPropertySource || source instanceof ConfigTreePropertySource)
					&& value.equals(String.valueOf(source.getProperty(name)))) {
				return true;
			}
		}
		return false;
	}

	private static int outsideBraces(String text, int from, char wanted) {
		int depth = 0;
		for (int i = from; i < text.length(); i++) {
			char c = text.charAt(i);
			if (c == wanted && depth == 0) {
				return i;
			}
			depth += (c == '{') ? 1 : (c == '}') ? -1 : 0;
		}
		return -1;
	}

	/** A placeholder has no value. */
	static final class Unresolved extends RuntimeException {

		private static final long serialVersionUID = 1L;

		private static final String STORED = "Nothing that is stored can read a variable. Put what needs one in a file, or write \\${ for the text itself";

		private final String name;

		private Unresolved(String name, String problem) {
			super(problem, null, false, false);
			this.name = name;
		}

		/** The fault. In a secret, what looks like a name may be part of the secret. */
		String describe(String text, boolean secret) {
			if (STORED.equals(getMessage())) {
				return STORED;
			}
			boolean shown = !secret || text.equals("${" + this.name + "}")
					|| (text.endsWith("${" + this.name + "}") && this.name.matches("[A-Z][A-Z0-9_]+"));
			return (shown ? "${" + this.name + "} " : "A ${...} in this value ") + getMessage()
					+ ". Set it, give a default as in ${NAME:default}, or write \\${ for the text itself";
		}

	}

}
