package dev.stoma.internal.policy.validation;

import java.util.List;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.policy.common.JsonBodyRules;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs {@code request-validation} and {@code json-validation}. */
public record ValidationHandler(JsonBodyRules rules, List<BodyCheck> checks, int rejectStatus, String prefix,
		boolean detailed) implements Guard {

	static final int MAX_ERRORS = 10;

	@Override
	public boolean controlsAccess() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		return this.rules.classify(exchange.request()).flatMap((content) -> switch (content) {
			case IGNORED -> Mono.empty();
			case EMPTY -> Mono.error(refusal(400, List.of("The body is empty; JSON was expected")));
			case JSON -> validate(exchange);
		}).then(chain.next(exchange));
	}

	private Mono<?> validate(GatewayExchange exchange) {
		return exchange.request()
			.body()
			.json(Object.class, this.rules.limit())
			.onErrorMap(GatewayException.class,
					(ex) -> ex.code().equals("invalid_json") ? refusal(400, List.of(ex.getMessage())) : ex)
			.singleOptional()
			.flatMap((body) -> Flux.fromIterable(this.checks)
				.concatMap((check) -> check.validate(body.orElse(null), exchange), 0)
				.filter((errors) -> !errors.isEmpty())
				.next())
			.flatMap((errors) -> Mono.error(refusal(this.rejectStatus, errors)));
	}

	private GatewayException refusal(int status, List<String> errors) {
		String detail = String.join("; ", errors.subList(0, Math.min(errors.size(), MAX_ERRORS)));
		return new GatewayException(status, "validation_failed",
				this.detailed ? this.prefix + ": " + detail : this.prefix);
	}

}
