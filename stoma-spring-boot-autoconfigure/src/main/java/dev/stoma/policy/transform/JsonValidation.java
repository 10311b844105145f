package dev.stoma.policy.transform;

import dev.stoma.spi.WithoutMdc;

/**
 * Checks a JSON request body, and answers 422 if it is well-formed but fails.
 */
@WithoutMdc
public final class JsonValidation extends ValidationSpec<JsonValidation> {

	private JsonValidation() {
		super("json-validation", 422, "Validation failed");
	}

	/** A policy that asks only that the body parse. */
	public static JsonValidation create() {
		return new JsonValidation();
	}

}
