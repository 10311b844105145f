package dev.stoma.policy.transform;

import dev.stoma.spi.WithoutMdc;

/**
 * Checks a JSON request body, and answers 400 if it fails.
 */
@WithoutMdc
public final class RequestValidation extends ValidationSpec<RequestValidation> {

	private RequestValidation() {
		super("request-validation", 400, "Request validation failed");
	}

	/** A policy that asks only that the body parse. */
	public static RequestValidation create() {
		return new RequestValidation();
	}

}
