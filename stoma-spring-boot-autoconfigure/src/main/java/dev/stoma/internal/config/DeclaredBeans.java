package dev.stoma.internal.config;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayErrorRenderer;
import dev.stoma.GlobalPolicy;
import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicyFactory;
import dev.stoma.Route;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.PolicyReference;
import dev.stoma.internal.fault.FaultReporter;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/**
 * Adds what the application's beans declare to a model.
 */
final class DeclaredBeans {

	private final ListableBeanFactory beans;

	private final GatewayModel model;

	DeclaredBeans(ListableBeanFactory beans, GatewayModel model) {
		this.beans = beans;
		this.model = model;
	}

	/** The factories by canonical type. A user's replaces a built-in one. */
	Map<String, PolicyFactory<?>> factories() {
		Map<String, PolicyFactory<?>> factories = new HashMap<>();
		BuiltInPolicies.factories().forEach((factory) -> factories.put(SourceEntry.canonical(factory.type()), factory));
		Map<String, String> beanNames = new HashMap<>();
		for (String name : this.beans.getBeanNamesForType(PolicyFactory.class)) {
			if (!name.startsWith(BuiltInPolicies.BEAN_PREFIX)) {
				PolicyFactory<?> factory = this.beans.getBean(name, PolicyFactory.class);
				String type = SourceEntry.canonical(factory.type());
				String other = beanNames.put(type, name);
				FaultReporter reporter = this.model.faults.reporter(null, factory.type(), null);
				reporter.check(other == null, "",
						"The beans '" + other + "' and '" + name + "' both add this type. Remove one");
				BindableOption.of(factory.optionsType())
					.keySet()
					.forEach((option) -> reporter.check(!BindableOption.of(CommonOptions.class).containsKey(option),
							option,
							"Every policy has this option. Rename the field in " + factory.optionsType().getName()));
				factories.put(type, factory);
			}
		}
		return factories;
	}

	void addPolicies() {
		this.beans.getBeansOfType(Policy.class).forEach((name, policy) -> {
			if (policy instanceof PolicyReference definition && definition.target().equals(name)) {
				return;
			}
			this.model.namedPolicies.put(name, policy);
			Order order = this.beans.findAnnotationOnBean(name, Order.class);
			if (policy instanceof Ordered ordered) {
				this.model.orders.put(name, ordered.getOrder());
			}
			else if (order != null) {
				this.model.orders.put(name, order.value());
			}
		});
	}

	/** Adds the global beans, but for those that the configuration lists itself. */
	void addGlobalPolicies() {
		Set<String> listed = new HashSet<>();
		for (Policy policy : this.model.policies) {
			if (PolicyDeclaration.of(policy).getPolicy() instanceof PolicyReference reference) {
				listed.add(reference.target());
			}
		}
		for (String name : this.beans.getBeanNamesForAnnotation(GlobalPolicy.class)) {
			if (this.model.faults.reporter(null, name, null)
				.check(this.model.namedPolicies.containsKey(name), "", "A @GlobalPolicy bean must be a Policy")
					&& !listed.contains(name)) {
				this.model.policies.add(new PolicyReference(name));
			}
		}
	}

	void addRoutes() {
		this.beans.getBeansOfType(Route.class).forEach((name, route) -> {
			this.model.routes.add((route.getId() != null) ? route : route.id(name));
			this.model.faults.locate(route, (option) -> "bean " + name);
		});
	}

	void addErrorRenderer() {
		GatewayErrorRenderer renderer = this.beans.getBeanProvider(GatewayErrorRenderer.class).getIfUnique();
		if (renderer != null) {
			this.model.errorRenderer = renderer;
		}
		else {
			String[] names = this.beans.getBeanNamesForType(GatewayErrorRenderer.class);
			this.model.faults.reporter(null, null, null)
				.check(names.length == 0, "", "There are several GatewayErrorRenderer beans: "
						+ String.join(", ", names) + ". Mark one @Primary");
		}
	}

}
