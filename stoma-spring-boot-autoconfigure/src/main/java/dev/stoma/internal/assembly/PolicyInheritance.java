package dev.stoma.internal.assembly;

import java.util.ArrayList;
import java.util.List;

import dev.stoma.Policy;
import dev.stoma.Route;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.options.Suggestions;

/** Works out which of the inherited policies a route or a scope keeps beside its own. */
final class PolicyInheritance {

	private final PolicyResolver resolver;

	private final PolicyAssembler assembler;

	private final boolean stackGuards;

	PolicyInheritance(PolicyResolver resolver, PolicyAssembler assembler, boolean stackGuards) {
		this.resolver = resolver;
		this.assembler = assembler;
		this.stackGuards = stackGuards;
	}

	List<PolicyUse> of(Route route, String id, List<PolicyUse> inherited, FaultReporter reporter) {
		List<PolicyUse> kept = new ArrayList<>(inherited);
		for (String name : route.getWithout()) {
			if (!kept.removeIf((use) -> use.name().equals(name))) {
				reporter.reject("without", "The route inherits no policy named '" + name + "'. "
						+ Suggestions.remedy(name, kept.stream().map(PolicyUse::name).distinct().toList()));
			}
		}
		for (PolicyUse own : this.resolver.resolveAll(route.getPolicies(), id,
				route.getRoutes().isEmpty() ? PolicyUse.Source.ROUTE : PolicyUse.Source.SCOPE)) {
			kept.removeIf((outer) -> outer.name().equals(own.name()) && isReplacedBy(outer, own));
			kept.add(own);
		}
		return List.copyOf(kept);
	}

	private boolean isReplacedBy(PolicyUse outer, PolicyUse own) {
		if (!own.namedByType() || own.id().equals(outer.id()) || !outer.declaration().isEnabled()
				|| onlyDisables(own)) {
			return true;
		}
		AssembledPolicy inherited = this.assembler.assemble(outer);
		boolean kept = inherited.guard && this.stackGuards;
		if (!kept && (inherited.guard || inherited.hidesData)) {
			own.reporter()
				.warn("This " + (own.declaration().isEnabled() ? "replaces" : "switches off") + " the inherited '"
						+ outer.name()
						+ (inherited.guard ? "', whose check is then not made" : "', whose removals are then not made")
						+ ". To keep both, give this one a 'name' of its own. To drop the inherited one on purpose, add 'without: ["
						+ outer.name() + "]'");
		}
		return !kept;
	}

	/** Whether it is only {@code enabled: false}, to switch an inherited policy off. */
	private static boolean onlyDisables(PolicyUse use) {
		Policy policy = use.declaration().getPolicy();
		return !use.declaration().isEnabled() && ((policy instanceof ConfiguredPolicy<?> configured)
				? configured.isBare() : OptionFields.isAllDefaults(policy));
	}

}
