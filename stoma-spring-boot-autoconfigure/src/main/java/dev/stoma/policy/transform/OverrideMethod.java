package dev.stoma.policy.transform;

import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.internal.policy.overridemethod.OverrideMethodHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;

/**
 * Treats a POST as another method, if that method matches the same route. The header
 * never goes upstream.
 */
@WithoutMdc
public final class OverrideMethod extends PolicySpec {

	/** The header that names the method. */
	private String header = "X-HTTP-Method-Override";

	/** The methods that a POST may stand for. */
	private List<String> allowedMethods = List.of("GET", "PUT", "PATCH", "DELETE");

	private OverrideMethod() {
		super("override-method", Priority.GUARD);
	}

	/** A policy with the defaults. */
	public static OverrideMethod create() {
		return new OverrideMethod();
	}

	/** Sets the header that names the method. */
	public OverrideMethod header(String header) {
		this.header = header;
		return this;
	}

	/** Sets the methods that a POST may stand for. */
	public OverrideMethod allowedMethods(String... methods) {
		this.allowedMethods = List.of(methods);
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		String header = OptionChecks.editableHeader(context::check, "header", this.header);
		List<String> allowed = OptionChecks.methods(context::check, "allowed-methods", this.allowedMethods);
		context.check(!this.allowedMethods.isEmpty(), "allowed-methods", "List at least one method");
		return new OverrideMethodHandler(header, allowed, context.gateway());
	}

}
