package dev.stoma.internal.config;

import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

/**
 * Where in the configuration a value is being bound, and how to treat it.
 *
 * @param owner the route, policy, upstream or section that the value belongs to
 * @param option the path from the owner to the value
 * @param secret whether the value must not be shown
 * @param reads the extra names that its expressions may use
 * @param groups the regular expression groups that its text may name
 */
record BindingContext(BoundDeclaration owner, String option, boolean secret, List<String> reads, Set<String> groups) {

	BindingContext at(String key) {
		return new BindingContext(this.owner,
				(this.option.isEmpty() || key.startsWith("[")) ? this.option + key : this.option + "." + key,
				this.secret, this.reads, this.groups);
	}

	/** The place of an option, with what its field's annotations say. */
	BindingContext at(BindableOption field) {
		return new BindingContext(this.owner, at(field.name()).option, this.secret || field.isSecret(),
				field.reads().isEmpty() ? this.reads : field.reads(), Set.of());
	}

	BindingContext withGroups(Set<String> names) {
		return new BindingContext(this.owner, this.option, this.secret, this.reads, names);
	}

	/** Reports a fault. Returns null, which is what binding then yields. */
	<T> @Nullable T reject(ConfigNode setting, String problem) {
		this.owner.reject(this.option, setting.location(), problem);
		return null;
	}

	/** The value in quotes, if it is safe to show; otherwise words that stand for it. */
	String quote(ConfigNode setting) {
		SourceValue.Scalar scalar = setting.scalar();
		return (scalar == null || this.secret || scalar.text().length() > 40 || scalar.text().contains("@")
				|| (scalar.text().contains(":") && !scalar.text().matches("[\\d:]+"))) ? "This value"
						: "'" + scalar.text() + "'";
	}

}
