package dev.stoma.internal.config;

import java.util.Collection;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.PolicyFactory;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

/**
 * Says which options a stored route may have: only {@link StorableOptions}, and none that
 * names a bean, holds a secret or leaves the allowed addresses.
 */
record StoredOptions(AllowedUpstreams allowed) {

	/** Far from the orders that the gateway gives to paths of its own. */
	static final int MAX_ORDER = 1_000_000;

	private static final Pattern ADDRESS = Pattern.compile("(.*-)?(urls?|uris?)|upstream-probes");

	private static final String USE_A_DEFINITION = ". Declare the policy under stoma.definitions, and name it here";

	/** Reports the type unless a policy of it may be declared. */
	boolean allows(PolicyFactory<?> factory, ConfigNode node, BindingContext context) {
		boolean known = StorableOptions.includes(factory.optionsType());
		if (!known) {
			context.reject(node, "A stored route cannot declare '" + factory.type() + "'" + USE_A_DEFINITION);
		}
		return known;
	}

	/** Reports the option of this type unless it may be bound. */
	boolean allows(Class<?> owner, BindableOption option, ConfigNode node, BindingContext context) {
		String problem = problem(owner, option, node);
		if (problem != null) {
			context.reject(node, problem);
		}
		return problem == null;
	}

	private @Nullable String problem(Class<?> owner, BindableOption option, ConfigNode node) {
		String name = option.name();
		boolean listed = StorableOptions.includes(owner, name);
		if (owner == RouteOptions.class) {
			return listed ? null : name.equals("listener") ? "A stored route is always served on the main port"
					: "A stored route cannot set this. Declare the route in a file";
		}
		if (owner == UpstreamOptions.class) {
			return listed ? null
					: "A stored route cannot set this. It can call an allowed address, or name an entry of stoma.upstreams that has one";
		}
		if (option.isBean() || name.endsWith("-bean")) {
			return "A stored route can name no bean but a policy" + USE_A_DEFINITION;
		}
		if (option.isSecret()) {
			return "A stored route cannot hold a secret" + USE_A_DEFINITION;
		}
		if (!listed) {
			return "A stored route cannot set this" + USE_A_DEFINITION;
		}
		// The compiler checks the addresses of upstreams.
		boolean sideCall = owner != UpstreamOptions.Address.class && ADDRESS.matcher(name).matches();
		return (sideCall && !texts(option, node).allMatch(this.allowed::allows)) ? this.allowed.problem() : null;
	}

	private static Stream<String> texts(BindableOption option, ConfigNode node) {
		SourceValue.Scalar scalar = node.scalar();
		Stream<String> texts = (scalar == null)
				? node.items()
					.values()
					.stream()
					.map(ConfigNode::scalar)
					.filter(Objects::nonNull)
					.map(SourceValue.Scalar::text)
				: Collection.class.isAssignableFrom(option.type().toClass()) ? Scalars.split(scalar.text()).stream()
						: Stream.of(scalar.text());
		return texts.filter((text) -> text.contains("://"));
	}

}
