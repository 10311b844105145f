package dev.stoma.internal.assembly;

import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.internal.support.options.Suggestions;
import org.jspecify.annotations.Nullable;

/**
 * Settles the name, priority and identity of each policy in a list.
 */
final class PolicyResolver {

	private static final int MAX_REFERENCES = 16;

	private final GatewayModel model;

	private final Map<Policy, String> beanNames = new IdentityHashMap<>();

	private final Map<Policy, String> ids = new IdentityHashMap<>();

	private final Set<String> used = new HashSet<>();

	PolicyResolver(GatewayModel model) {
		this.model = model;
		model.namedPolicies.forEach((name, policy) -> {
			this.beanNames.putIfAbsent(policy, name);
			this.ids.putIfAbsent(PolicyDeclaration.of(policy).getPolicy(), "policy:" + name);
		});
	}

	List<PolicyUse> resolveAll(List<Policy> policies, @Nullable String routeId, PolicyUse.Source source) {
		Map<String, PolicyUse> uses = new LinkedHashMap<>();
		// Unnamed policies of a route called "global" must not replace global ones.
		String owner = (routeId == null) ? "global" : routeId.equals("global") ? "route-global" : routeId;
		for (int i = 0; i < policies.size(); i++) {
			String unnamed = owner + "-policy-" + (i + 1);
			PolicyUse use = resolve(policies.get(i), routeId, source, unnamed,
					(routeId != null) ? "route:" + routeId + "/" : "global/");
			if (use != null && uses.putIfAbsent(use.name(), use) != null) {
				use.reporter().reject("name", "The list has two policies of this name. Give one a 'name' of its own");
			}
		}
		return List.copyOf(uses.values());
	}

	@Nullable PolicyUse resolve(Policy listed, @Nullable String routeId, PolicyUse.Source source, String unnamed,
			String idPrefix) {
		PolicyDeclaration declaration = PolicyDeclaration.of(listed);
		String beanName = this.beanNames.getOrDefault(listed, this.beanNames.get(declaration.getPolicy()));
		for (int depth = 0; declaration.getPolicy() instanceof PolicyReference reference; depth++) {
			Policy target = this.model.namedPolicies.get(reference.target());
			if (target == null || depth == MAX_REFERENCES) {
				this.model.faults.reporter(routeId, reference.target(), reference)
					.reject("", (target != null) ? "This definition refers to itself" : "There is no such policy. "
							+ Suggestions.remedy(reference.target(), this.model.namedPolicies.keySet()));
				return null;
			}
			this.used.add(reference.target());
			beanName = Objects.requireNonNullElse(beanName, reference.target());
			declaration = overlay(PolicyDeclaration.of(target), declaration);
		}
		Policy policy = declaration.getPolicy();
		String name = (declaration.getName() != null) ? declaration.getName()
				: (beanName != null) ? beanName : Objects.requireNonNullElse(declaration.getType(), unnamed);
		String id = this.ids.computeIfAbsent(policy, (key) -> idPrefix + name.replace("/", "%2F"));
		this.used.add((beanName != null) ? beanName : id.substring(id.indexOf(':') + 1));
		int priority = Objects.requireNonNullElse(declaration.getPriority(),
				this.model.orders.getOrDefault(beanName, declaration.getDefaultPriority()));
		return new PolicyUse(name, declaration.getName() == null && beanName == null, priority, declaration.name(name),
				id, source, this.model.faults.location(policy, ""), this.model.faults.reporter(routeId, name, policy));
	}

	/** The inner declaration, with whatever common options the outer one states. */
	static PolicyDeclaration overlay(PolicyDeclaration inner, PolicyDeclaration outer) {
		PolicyDeclaration merged = inner.enabled(inner.isEnabled() && outer.isEnabled());
		merged = (outer.getName() != null) ? merged.name(outer.getName()) : merged;
		merged = (outer.getPriority() != null) ? merged.priority(outer.getPriority()) : merged;
		merged = (outer.getWhen() != null) ? merged.when(outer.getWhen()) : merged;
		return (outer.getSkip() != null) ? merged.skip(outer.getSkip()) : merged;
	}

	/** The named policies that no list has mentioned. */
	List<String> unused() {
		return this.model.namedPolicies.keySet().stream().filter((name) -> !this.used.contains(name)).toList();
	}

}
