package dev.stoma.policy.auth;

import java.util.ArrayList;
import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.anyof.AnyOfHandler;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.WithoutMdc;

/**
 * Passes when one of several authentication policies does: an API key or a JWT, say. They
 * are tried in order, and only the one that passes touches the request.
 */
@WithoutMdc
public final class AnyOf extends PolicySpec {

	/** The authentication policies to try. */
	private List<Policy> policies = List.of();

	/** Whether a request with no credential passes, with no identity. */
	private boolean optional;

	private AnyOf() {
		super("any-of", Priority.AUTHENTICATION);
	}

	/** Tries these, each of which must be an {@link Authenticator} once assembled. */
	public static AnyOf of(Policy... policies) {
		AnyOf options = new AnyOf();
		options.policies = List.of(policies);
		return options;
	}

	/** Sets whether a request with no credential passes, with no identity. */
	public AnyOf optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return OptionalAuthenticator.of(authenticator(context), this.optional);
	}

	private Authenticator authenticator(PolicyContext context) {
		List<AnyOfHandler.Alternative> alternatives = new ArrayList<>();
		boolean anyEnabled = false;
		for (int i = 0; i < this.policies.size(); i++) {
			// Assembled even if disabled, so that its identity headers are stripped.
			PolicyDeclaration assembled = PolicyDeclaration.of(context.assemble(this.policies.get(i)));
			anyEnabled |= assembled.isEnabled();
			if (!(assembled.getPolicy() instanceof Authenticator authenticator)) {
				// Options come back as they are if they had faults, which are reported.
				context.check(assembled.getPolicy() instanceof PolicySpec, "policies[" + i + "]",
						"This is not an authentication policy. Use jwt-auth, api-key-auth, basic-auth, oauth2, oidc-login, jws, "
								+ "verify-http-signature or any-of, or a policy of your own that implements Authenticator");
			}
			else if (assembled.isEnabled()) {
				context.doubtUnless(!(authenticator instanceof OptionalAuthenticator), "policies[" + i + "].optional",
						"Has no effect on one alternative. Put 'optional: true' on any-of itself");
				alternatives.add(new AnyOfHandler.Alternative(assembled, authenticator));
			}
		}
		context.check(anyEnabled, "policies", "List at least one authentication policy that is enabled");
		return new AnyOfHandler(List.copyOf(alternatives));
	}

}
