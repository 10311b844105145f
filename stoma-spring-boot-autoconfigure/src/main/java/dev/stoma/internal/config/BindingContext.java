package dev.stoma.internal.config;

import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

/**
 * Where in the configuration a value is being bound, and how to treat it.
 *
 * @param declaration the route, policy, upstream or section that the value belongs to
 * @param option the path from the declaration to the value
 * @param secret whether the value must not be shown
 * @param reads the extra names that its expressions may use
 * @param groups the regular expression groups that its text may name
 */
record BindingContext(BoundDeclaration declaration, String option, boolean secret, List<String> reads,
		Set<String> groups) {

	BindingContext at(String key) {
		return new BindingContext(this.declaration,
				(this.option.isEmpty() || key.startsWith("[")) ? this.option + key : this.option + "." + key,
				this.secret, this.reads, this.groups);
	}

	/** The context of an option, with what its field's annotations say. */
	BindingContext at(BindableOption field) {
		return new BindingContext(this.declaration, at(field.name()).option, this.secret || field.isSecret(),
				field.reads().isEmpty() ? this.reads : field.reads(), Set.of());
	}

	BindingContext withGroups(Set<String> names) {
		return new BindingContext(this.declaration, this.option, this.secret, this.reads, names);
	}

	/** Reports a fault. Returns null, which is what binding then yields. */
	<T> @Nullable T reject(ConfigNode node, String problem) {
		this.declaration.reject(this.option, node.location(), problem);
		return null;
	}

	/** The value in quotes, if it is safe to show; otherwise words that stand for it. */
	String quote(ConfigNode node) {
		SourceValue.Scalar scalar = node.scalar();
		return (scalar == null || this.secret || scalar.text().length() > 40 || scalar.text().contains("@")
				|| (scalar.text().contains(":") && !scalar.text().matches("[\\d:]+"))) ? "This value"
						: "'" + scalar.text() + "'";
	}

}
