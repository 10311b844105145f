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
	 * Binds a policy. A faulty one yields a stand-in, so that what names it finds it.
	 * @param definition its key, if it is a definition
	 */
	Policy bind(ConfigNode setting, BindingContext outer, @Nullable String definition) {
		List<String> others = new ArrayList<>();
		Map<String, ConfigNode> common = setting.options(COMMON, (key, part) -> others.add(key));
		ConfigNode shorthand = setting.shorthand();
		ConfigNode typeSetting = common.getOrDefault("type", shorthand);
		String type = (typeSetting != null) ? this.binder.values().text(typeSetting, outer) : null;
		if (typeSetting == null) {
			outer.reject(setting, missingType(setting, others));
		}
		if (typeSetting == null || type == null) {
			return standIn(outer, definition, "faulty-" + outer.option());
		}
		type = type.strip();
		// A name alone prefers what the user defined; 'type:' prefers the type.
		boolean named = this.catalog.names().contains(type) && !type.equals(definition);
		PolicyFactory<?> factory = (named && !common.containsKey("type")) ? null : this.catalog.factory(type);
		if (factory == null && !named) {
			outer.reject(typeSetting,
					type.matches("[\\p{L}\\d_.-]{1,60}")
							? "There is no policy type, definition or bean named '" + type + "'. "
									+ this.catalog.remedy(type)
							: "This is not the name of a policy. Write 'type: name', with a space after the colon");
			return standIn(outer, definition, type + outer.option());
		}
		String label = label(common.get("name"), definition, (factory != null) ? factory.type() : type);
		BoundDeclaration owner = outer.owner().policy(label);
		Policy policy = declare(setting, owner, factory, type);
		if (owner.hasFailed()) {
			outer.owner().markFailed("?");
		}
		return policy;
	}

	private String missingType(ConfigNode setting, List<String> keys) {
		if (setting.isList()) {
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

	private Policy declare(ConfigNode setting, BoundDeclaration owner, @Nullable PolicyFactory<?> factory,
			String type) {
		Set<String> known = new LinkedHashSet<>(COMMON);
		if (factory != null) {
			known.addAll(BindableOption.of(factory.optionsType()).keySet());
		}
		Map<String, ConfigNode> written = OptionsBinder.read(setting, known, owner.place());
		CommonOptions common = Objects
			.requireNonNull(this.binder.create(CommonOptions.class, written, setting, owner.place()));
		if (!common.enabled) {
			owner.sleep();
		}
		Policy policy = (factory != null) ? configure(factory, written, setting, owner) : new PolicyReference(type);
		owner.declare(policy, setting, written.keySet());
		return common.applyTo(policy);
	}

	private <O> Policy configure(PolicyFactory<O> factory, Map<String, ConfigNode> written, ConfigNode setting,
			BoundDeclaration owner) {
		O options = this.binder.create(factory.optionsType(), written, setting, owner.place());
		return (options != null) ? new ConfiguredPolicy<>(factory, options, COMMON.containsAll(written.keySet()))
				: new StandIn(factory.type());
	}

	private static Policy standIn(BindingContext outer, @Nullable String definition, String name) {
		StandIn policy = new StandIn(Objects.requireNonNullElse(definition, name));
		return outer.owner().isDormant() ? policy.enabled(false) : policy;
	}

	/** Takes the place of a policy that could not be bound, in a load that will fail. */
	private static final class StandIn extends PolicySpec {

		StandIn(String type) {
			super(type, Priority.DEFAULT);
		}

		@Override
		public Policy assemble(PolicyContext context) {
			context.declareTerminal();
			return (exchange, chain) -> Mono.error(new IllegalStateException("This policy is faulty"));
		}

	}

}
