package dev.stoma.internal.config;

import java.util.Collection;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.PolicySpec;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

/**
 * Says which options a stored route may have: none that names a bean, holds a secret or
 * leaves the allowed addresses.
 */
record StoredOptions(AllowedUpstreams allowed) {

	/** Far from the orders that the gateway gives to paths of its own. */
	static final int MAX_ORDER = 1_000_000;

	/**
	 * Listed, so that an option added later is refused until it has been thought about.
	 */
	private static final Set<String> UPSTREAM = Set.of("url", "urls", "path", "strip-prefix", "rewrite-path", "headers",
			"preserve-host", "rewrite-location", "connect-timeout", "response-timeout", "max-connections",
			"max-idle-time", "max-life-time", "protocol", "balance", "hash-key", "health-check");

	/** Options that name something of the application's without being typed as a bean. */
	private static final Set<String> NAMED_OBJECTS = Set.of("rule", "instance", "logger", "ssl-bundle");

	private static final Pattern ADDRESS = Pattern.compile("(.*-)?(urls?|uris?)|upstream-probes");

	private static final String USE_A_DEFINITION = ". Declare the policy under stoma.definitions, and name it here";

	/** Reports the option unless it may be bound. */
	boolean allows(BindableOption option, ConfigNode node, BindingContext context) {
		String problem = problem(option, node);
		if (problem != null) {
			context.reject(node, problem);
		}
		return problem == null;
	}

	private @Nullable String problem(BindableOption option, ConfigNode node) {
		Class<?> owner = option.field().getDeclaringClass();
		String name = option.name();
		if (owner == RouteOptions.class && name.equals("openapi")) {
			return "A stored route cannot read a file or a class-path resource. Declare a route with 'openapi' in a file";
		}
		if (owner == RouteOptions.class) {
			return name.equals("listener") ? "A stored route is always served on the main port" : null;
		}
		if (owner == UpstreamOptions.class) {
			return UPSTREAM.contains(name) ? null
					: "A stored route cannot set this. It can call an allowed address, or name an entry of stoma.upstreams that has one";
		}
		if (option.isBean() || name.endsWith("-bean") || NAMED_OBJECTS.contains(name)) {
			return "A stored route can name no bean but a policy, and nothing else of the application's"
					+ USE_A_DEFINITION;
		}
		// Their conditions and patterns could probe what a file's policy has added to the
		// request.
		if (name.equals("policies") && owner.isMemberClass() && !PolicySpec.class.isAssignableFrom(owner)) {
			return "A stored route cannot give a part policies of its own" + USE_A_DEFINITION;
		}
		if (option.isSecret()) {
			return "A stored route cannot hold a secret" + USE_A_DEFINITION;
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
