package dev.stoma.internal.openapi;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Upstream;
import dev.stoma.spi.WithoutMdc;
import reactor.core.publisher.Mono;

/** {@code openapi-mock}: answers with an operation's example. */
@WithoutMdc
public final class ExamplePolicy extends PolicySpec {

	public static final String TYPE = "openapi-mock";

	private final int status;

	/** Changes with the example, so that a cache drops its copy after a reload. */
	private final String digest;

	private final transient Upstream answer;

	ExamplePolicy(MockResponse response) {
		super(TYPE, Priority.TERMINAL);
		this.status = response.status();
		this.digest = response.digest();
		this.answer = (exchange) -> Mono.just(response.render(exchange.request()));
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		return (exchange, chain) -> this.answer.send(exchange);
	}

	@Override
	public String toString() {
		return TYPE + " " + this.status + " " + this.digest;
	}

}
