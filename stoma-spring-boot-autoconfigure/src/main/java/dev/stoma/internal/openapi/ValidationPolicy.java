package dev.stoma.internal.openapi;

import java.time.Clock;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.RouteContext;
import dev.stoma.internal.openapi.schema.Violation;
import dev.stoma.spi.Guard;
import dev.stoma.spi.WithoutMdc;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * {@code openapi-validation}: checks a request's parameters and body against its
 * operation.
 */
@WithoutMdc
public final class ValidationPolicy extends PolicySpec {

	public static final String TYPE = "openapi-validation";

	private final String operation;

	private final boolean logOnly;

	private final DataSize maxBodySize;

	private final transient String method;

	/**
	 * A function, so that nothing that compares or shows options walks the compiled
	 * schemas.
	 */
	private final transient Supplier<List<Api.RequestChecks>> checks;

	ValidationPolicy(ApiOperation operation, List<Api.RequestChecks> checks, boolean logOnly, DataSize maxBodySize) {
		super(TYPE, Priority.VALIDATION);
		this.operation = operation.method() + " " + operation.path().key();
		this.method = operation.method();
		this.logOnly = logOnly;
		this.maxBodySize = maxBodySize;
		this.checks = () -> checks;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Validator validator = new Validator(this.checks.get());
		return this.logOnly ? new Logging(validator, this.operation, context.clock(), new AtomicLong())
				: new Refusing(validator);
	}

	private final class Validator {

		private final List<Api.RequestChecks> variants;

		Validator(List<Api.RequestChecks> variants) {
			this.variants = variants;
		}

		Validator on(RouteContext route) {
			return new Validator(this.variants.stream()
				.map((each) -> new Api.RequestChecks(each.parameters().without(route.credentials()), each.body()))
				.toList());
		}

		Mono<List<Violation>> check(GatewayExchange exchange) {
			Mono<List<Violation>> first = check(this.variants.get(0), exchange);
			return (this.variants.size() == 1) ? first
					: first.flatMap((found) -> found.isEmpty() ? Mono.just(found)
							: Flux.fromIterable(this.variants)
								.skip(1)
								.concatMap((variant) -> check(variant, exchange), 0)
								.filter(List::isEmpty)
								.next()
								.defaultIfEmpty(found));
		}

		private Mono<List<Violation>> check(Api.RequestChecks checks, GatewayExchange exchange) {
			// A CORS preflight is routed by the method that it asks for.
			boolean preflight = exchange.request().method().equals("OPTIONS")
					&& !ValidationPolicy.this.method.equals("OPTIONS");
			List<Violation> found = new ArrayList<>();
			checks.parameters().check(exchange, preflight, found);
			Mono<List<Violation>> inBody = checks.body()
				.check(exchange.request(), preflight, ValidationPolicy.this.maxBodySize, ValidationPolicy.this.logOnly);
			return found.isEmpty() ? inBody
					: inBody.map((more) -> Stream.concat(found.stream(), more.stream()).limit(Violation.MAX).toList());
		}

	}

	private record Refusing(Validator validator) implements Guard {

		@Override
		public boolean controlsAccess() {
			return false;
		}

		@Override
		public Policy forRoute(RouteContext context) {
			return new Refusing(this.validator.on(context));
		}

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			return this.validator.check(exchange)
				.flatMap((found) -> found.isEmpty() ? chain.next(exchange) : Mono.error(refusal(found)));
		}

		private static GatewayException refusal(List<Violation> found) {
			String places = found.stream().map(Violation::toString).collect(Collectors.joining("; "));
			return new GatewayException(400, "validation_failed", "The request does not fit the API: " + places)
				.details(found.stream().map((violation) -> {
					Map<String, String> detail = new LinkedHashMap<>();
					detail.put("in", violation.in());
					detail.put("field", violation.field());
					detail.put("message", violation.message());
					return detail;
				}).toList());
		}

	}

	/**
	 * Logs at most one request a second for each operation, so that clients cannot flood
	 * the log.
	 */
	private record Logging(Validator validator, String operation, Clock clock,
			AtomicLong lastSecond) implements Policy {

		private static final Logger logger = LoggerFactory.getLogger("dev.stoma.OpenApi");

		@Override
		public Policy forRoute(RouteContext context) {
			return new Logging(this.validator.on(context), this.operation, this.clock, this.lastSecond);
		}

		@Override
		public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
			return this.validator.check(exchange).flatMap((found) -> {
				long second = this.clock.millis() / 1000;
				if (!found.isEmpty() && this.lastSecond.getAndSet(second) != second) {
					logger.warn("Request {} on route '{}' does not fit {}: {}", exchange.requestId(),
							exchange.route().id(), this.operation, found);
				}
				return chain.next(exchange);
			});
		}

	}

}
