package dev.stoma.internal.policy.resourcefilter;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Dotted paths as a tree, with a node for each key.
 */
public final class FieldPaths {

	/** A backslash makes the next character plain. */
	private static final Pattern KEY = Pattern.compile("\\*|(?:\\\\.|[^\\\\.*\\[\\]])+");

	private static final Pattern PATH = Pattern.compile("(?!\\$\\.)(?:" + KEY + ")(?:\\.(?:" + KEY + "))*");

	private final Map<String, FieldPaths> named = new HashMap<>();

	private @Nullable FieldPaths any;

	private boolean end;

	/** Adds a path, refusing notations that would silently match nothing. */
	public FieldPaths add(String path) {
		Assert.isTrue(PATH.matcher(path).matches(),
				() -> "'" + path + "' is not a dotted path such as items.owner.email. Arrays need no index, "
						+ "* stands for a whole key, and a backslash makes the next character plain");
		FieldPaths node = this;
		for (Matcher keys = KEY.matcher(path); keys.find();) {
			node = node.child(keys.group());
		}
		node.end = true;
		return this;
	}

	private FieldPaths child(String key) {
		if (key.equals("*")) {
			this.any = Objects.requireNonNullElseGet(this.any, FieldPaths::new);
			return this.any;
		}
		return this.named.computeIfAbsent(key.replaceAll("\\\\(.)", "$1"), (name) -> new FieldPaths());
	}

	/** The nodes that a key leads to from any of these. */
	static List<FieldPaths> follow(List<FieldPaths> nodes, String key) {
		List<FieldPaths> next = new ArrayList<>(0);
		for (FieldPaths node : nodes) {
			FieldPaths child = node.named.get(key);
			if (child != null) {
				next.add(child);
			}
			if (node.any != null) {
				next.add(node.any);
			}
		}
		return next;
	}

	static boolean anyEnds(List<FieldPaths> nodes) {
		for (FieldPaths node : nodes) {
			if (node.end) {
				return true;
			}
		}
		return false;
	}

}
