package dev.stoma.internal.config;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyFactory;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.assembly.ConfiguredPolicy;
import dev.stoma.internal.assembly.PolicyReference;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Binds one policy: a type with its options, or the name of a definition or a bean.
 */
final class PolicyBinder {

	private static final Set<String> COMMON = BindableOption.of(CommonOptions.class).keySet();

	private final OptionsBinder binder;

	private final PolicyCatalog catalog;

	PolicyBinder(OptionsBinder binder, PolicyCatalog catalog) {
		this.binder = binder;
		this.catalog = catalog;
	}

	/**
	 * Binds a policy. A faulty one yields a placeholder, so references still resolve.
	 * @param definition its key, if it is a definition
	 */
	Policy bind(ConfigNode node, BindingContext outer, @Nullable String definition) {
		List<String> others = new ArrayList<>();
		Map<String, ConfigNode> common = node.options(COMMON, (key, source) -> others.add(key));
		ConfigNode shorthand = node.shorthand();
		ConfigNode typeNode = common.getOrDefault("type", shorthand);
		String type = (typeNode != null) ? this.binder.values().text(typeNode, outer) : null;
		if (typeNode == null) {
			outer.reject(node, missingType(node, others));
		}
		if (typeNode == null || type == null) {
			return faultyPolicy(outer, definition, "faulty-" + outer.option());
		}
		type = type.strip();
		// A name alone prefers what the user defined; 'type:' prefers the type.
		boolean named = this.catalog.names().contains(type) && !type.equals(definition);
		PolicyFactory<?> factory = (named && !common.containsKey("type")) ? null : this.catalog.factory(type);
		if (factory == null && !named) {
			outer.reject(typeNode,
					type.matches("[\\p{L}\\d_.-]{1,60}")
							? "There is no policy type, definition or bean named '" + type + "'. "
									+ this.catalog.remedy(type)
							: "This is not the name of a policy. Write 'type: name', with a space after the colon");
			return faultyPolicy(outer, definition, type + outer.option());
		}
		if (factory != null && !this.binder.allows(factory, typeNode, outer)) {
			return faultyPolicy(outer, definition, type + outer.option());
		}
		String label = label(common.get("name"), definition, (factory != null) ? factory.type() : type);
		BoundDeclaration declaration = outer.declaration().policy(label);
		Policy policy = declare(node, declaration, factory, type);
		if (declaration.hasFailed()) {
			outer.declaration().markFailed("?");
		}
		return policy;
	}

	private String missingType(ConfigNode node, List<String> keys) {
		if (node.isList()) {
			return "Give one policy here, not a list";
		}
		return keys.stream()
			.filter((key) -> this.catalog.factory(key) != null)
			.findFirst()
			.map((key) -> "Write 'type: " + key + "', with the options beside it")
			.orElseGet(() -> "The policy needs a 'type'"
					+ (keys.isEmpty() ? "" : ". If '" + keys.get(0).replaceFirst("(?s)[:=\\s].*", "")
							+ "' belongs to the policy above, remove its dash"));
	}

	private static String label(@Nullable ConfigNode name, @Nullable String definition, String type) {
		SourceValue.Scalar scalar = (name != null) ? name.scalar() : null;
		return (scalar != null && !scalar.text().isBlank()) ? scalar.text()
				: Objects.requireNonNullElse(definition, type);
	}

	private Policy declare(ConfigNode node, BoundDeclaration declaration, @Nullable PolicyFactory<?> factory,
			String type) {
		Set<String> known = new LinkedHashSet<>(COMMON);
		if (factory != null) {
			known.addAll(BindableOption.of(factory.optionsType()).keySet());
		}
		Map<String, ConfigNode> written = OptionsBinder.read(node, known, declaration.context());
		CommonOptions common = Objects
			.requireNonNull(this.binder.create(CommonOptions.class, written, node, declaration.context()));
		if (!common.enabled) {
			declaration.disable();
		}
		Policy policy = (factory != null) ? configure(factory, written, node, declaration) : new PolicyReference(type);
		declaration.declare(policy, node, written.keySet());
		return common.applyTo(policy);
	}

	private <O> Policy configure(PolicyFactory<O> factory, Map<String, ConfigNode> written, ConfigNode node,
			BoundDeclaration declaration) {
		O options = this.binder.create(factory.optionsType(), written, node, declaration.context());
		return (options != null) ? new ConfiguredPolicy<>(factory, options, COMMON.containsAll(written.keySet()))
				: new FaultyPolicy(factory.type());
	}

	private static Policy faultyPolicy(BindingContext outer, @Nullable String definition, String name) {
		FaultyPolicy policy = new FaultyPolicy(Objects.requireNonNullElse(definition, name));
		return outer.declaration().isDisabled() ? policy.enabled(false) : policy;
	}

	/** Takes the place of a policy that could not be bound, in a load that will fail. */
	private static final class FaultyPolicy extends PolicySpec {

		FaultyPolicy(String type) {
			super(type, Priority.DEFAULT);
		}

		@Override
		public Policy assemble(PolicyContext context) {
			context.declareTerminal();
			return (exchange, chain) -> Mono.error(new IllegalStateException("This policy is faulty"));
		}

	}

}
