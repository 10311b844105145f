package dev.stoma.policy.transform;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.ResponseTemplate;
import dev.stoma.Template;
import dev.stoma.internal.policy.mock.MockHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Answers with a configured response itself, so the route needs no upstream. Other
 * policies treat the answer as an upstream's.
 */
@WithoutMdc
public final class MockPolicy extends PolicySpec {

	/** The status, from 200 to 599. */
	private int status = 200;

	/** Text, or a map or list to send as JSON. Strings are templates. */
	private @Nullable Template body;

	/** Templates by response header. */
	private Map<String, Template> headers = new LinkedHashMap<>();

	/** A pause before the answer. */
	private Duration delay = Duration.ZERO;

	/** Silences the warning at start-up. */
	private boolean allowInProduction;

	private MockPolicy() {
		super("mock", Priority.TERMINAL);
	}

	/** A policy that answers with an empty 200. */
	public static MockPolicy create() {
		return new MockPolicy();
	}

	/** Sets the status. */
	public MockPolicy status(int status) {
		this.status = status;
		return this;
	}

	/** Sets the body: text, or a map or list to send as JSON. Strings are templates. */
	public MockPolicy body(Object body) {
		this.body = Template.of(body);
		return this;
	}

	/** Sets a response header from a {@link Template}. */
	public MockPolicy header(String name, String template) {
		this.headers.put(name, Template.of(template));
		return this;
	}

	/** Sets a pause before the answer. */
	public MockPolicy delay(Duration delay) {
		this.delay = delay;
		return this;
	}

	/** Sets whether to silence the warning at start-up. */
	public MockPolicy allowInProduction(boolean allow) {
		this.allowInProduction = allow;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		ResponseTemplate answer = ResponseTemplate.of(this.status, "status", this.body, this.headers, context);
		OptionChecks.notNegative(context::check, "delay", this.delay);
		context.declareTerminal();
		if (!this.allowInProduction) {
			context.warn("A mock answers in place of the upstream. If that is meant, set allow-in-production");
		}
		return new MockHandler(answer, this.delay);
	}

}
