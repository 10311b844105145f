package dev.stoma.internal.config;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.fault.Faults;
import org.jspecify.annotations.Nullable;

/**
 * A route, a policy, an upstream or the {@code stoma} section while it is bound. It
 * remembers which options failed, so that assembly does not report them a second time.
 */
final class BoundDeclaration {

	private final Faults faults;

	private final @Nullable String route;

	private final @Nullable String policy;

	private final String prefix;

	private final Set<String> failed = new HashSet<>();

	private boolean disabled;

	BoundDeclaration(Faults faults) {
		this(faults, null, null, "", false);
	}

	private BoundDeclaration(Faults faults, @Nullable String route, @Nullable String policy, String prefix,
			boolean disabled) {
		this.faults = faults;
		this.route = route;
		this.policy = policy;
		this.prefix = prefix;
		this.disabled = disabled;
	}

	BoundDeclaration route(String id) {
		return new BoundDeclaration(this.faults, (this.route != null) ? this.route + "." + id : id, null, "",
				this.disabled);
	}

	BoundDeclaration policy(String name) {
		return new BoundDeclaration(this.faults, this.route, name, "", this.disabled);
	}

	BoundDeclaration nested(String option) {
		return new BoundDeclaration(this.faults, this.route, this.policy, this.prefix + option + ".", this.disabled);
	}

	BindingContext context() {
		return new BindingContext(this, "", false, List.of(), Set.of());
	}

	/** Marks it {@code enabled: false}, so its placeholders need not resolve. */
	void disable() {
		this.disabled = true;
	}

	boolean isDisabled() {
		return this.disabled;
	}

	boolean hasFailed(String option) {
		return this.failed.contains(option);
	}

	boolean hasFailed() {
		return !this.failed.isEmpty();
	}

	/** Rises with each fault of the whole load. */
	int faultCount() {
		return this.faults.count();
	}

	void reject(String option, String location, String problem) {
		markFailed(option);
		this.faults.add(describe(option, location, problem));
	}

	void markFailed(String option) {
		this.failed.add(head(option));
	}

	void warn(String option, String location, String problem) {
		this.faults.warn(describe(option, location, problem));
	}

	private Fault describe(String option, String location, String problem) {
		return new Fault(this.route, this.policy, (this.prefix + option).replaceFirst("\\.$", ""),
				location.isEmpty() ? null : location, problem);
	}

	/**
	 * Tells assembly where the bound object was written. After a fault here, it may still
	 * report the options that were written and bound; the rest would repeat that fault.
	 */
	void declare(Object bound, ConfigNode node, Set<String> written) {
		this.faults.locate(bound, node::locate);
		if (hasFailed()) {
			this.faults.mute(bound, (option) -> !written.contains(head(option)) || this.failed.contains(head(option)));
		}
	}

	private static String head(String option) {
		return option.replaceFirst("(?s)[.\\[].*", "");
	}

}
