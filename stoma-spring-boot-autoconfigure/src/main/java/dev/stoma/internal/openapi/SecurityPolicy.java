package dev.stoma.internal.openapi;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.WithoutMdc;

/**
 * {@code openapi-security}: admits the callers that an operation's {@code security}
 * admits.
 */
@WithoutMdc
public final class SecurityPolicy extends PolicySpec {

	public static final String TYPE = "openapi-security";

	/** The alternatives, as in {@code apiKey and oauth[read]}. */
	private final List<String> anyOf;

	/** The policies that check them. */
	private final List<Policy> policies;

	private final transient List<Map<String, List<String>>> requirements;

	private final transient Map<String, Policy> policiesByScheme = new LinkedHashMap<>();

	private final transient Map<String, SecurityScheme> schemes = new LinkedHashMap<>();

	SecurityPolicy(List<Map<String, List<String>>> requirements, Map<String, Policy> policies,
			Map<String, SecurityScheme> schemes) {
		super(TYPE, Priority.AUTHENTICATION);
		this.requirements = requirements;
		this.anyOf = requirements.stream().map(SecurityPolicy::describe).toList();
		requirements.stream().flatMap((requirement) -> requirement.keySet().stream()).forEach((name) -> {
			this.schemes.put(name, Objects.requireNonNull(schemes.get(name)));
			Optional.ofNullable(policies.get(name)).ifPresent((policy) -> this.policiesByScheme.put(name, policy));
		});
		this.policies = this.policiesByScheme.values().stream().distinct().toList();
	}

	private static String describe(Map<String, List<String>> requirement) {
		return requirement.isEmpty() ? "no credential"
				: requirement.entrySet()
					.stream()
					.map((scheme) -> scheme.getKey() + (scheme.getValue().isEmpty() ? "" : scheme.getValue()))
					.collect(Collectors.joining(" and "));
	}

	@Override
	public Policy assemble(PolicyContext context) {
		// So that a cache knows these requests for personal ones.
		this.schemes.forEach((name, scheme) -> {
			if (!this.policiesByScheme.containsKey(name) && List.of("header", "query").contains(scheme.in())) {
				context.declareCredential(scheme.name());
			}
		});
		if (this.policies.isEmpty()) {
			return (exchange, chain) -> chain.next(exchange);
		}
		List<SecurityGuard.Check> checks = new ArrayList<>();
		for (Policy policy : this.policies) {
			PolicyDeclaration assembled = PolicyDeclaration.of(context.assemble(policy));
			if (!(assembled.getPolicy() instanceof Authenticator authenticator)) {
				throw context.fault("",
						"A security scheme is mapped to a policy that does not authenticate, in " + this.anyOf);
			}
			checks.add(new SecurityGuard.Check(assembled, authenticator));
		}
		return new SecurityGuard(checks, this.requirements.stream().map(this::alternative).toList());
	}

	/**
	 * The last to admit a caller gives the identity, so a user's token comes after an
	 * application's key.
	 */
	private List<SecurityGuard.Demand> alternative(Map<String, List<String>> requirement) {
		return requirement.entrySet()
			.stream()
			.map((scheme) -> new SecurityGuard.Demand(Objects.requireNonNull(this.schemes.get(scheme.getKey())),
					this.policiesByScheme.containsKey(scheme.getKey())
							? this.policies.indexOf(this.policiesByScheme.get(scheme.getKey())) : -1,
					scheme.getValue()))
			.sorted(Comparator.comparing((demand) -> demand.scheme().name().equals("authorization")))
			.toList();
	}

}
