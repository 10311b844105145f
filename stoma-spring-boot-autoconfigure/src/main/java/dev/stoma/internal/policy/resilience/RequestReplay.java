package dev.stoma.internal.policy.resilience;

import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.spi.OptionChecks;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Which requests may be sent a second time.
 *
 * @param methods the eligible methods, in upper case
 * @param maxBodySize the largest body to keep
 */
public record RequestReplay(Set<String> methods, DataSize maxBodySize) {

	public static final List<String> IDEMPOTENT = List.of("GET", "HEAD", "OPTIONS", "PUT", "DELETE");

	public static RequestReplay checked(PolicyContext context, String option, List<String> methods,
			DataSize maxBodySize) {
		return new RequestReplay(Set.copyOf(OptionChecks.methods(context::check, option, methods)),
				OptionChecks.bufferSizeOrZero(context::check, "max-body-size", maxBodySize));
	}

	/**
	 * Runs {@code repeatable} once the request can be sent again, and otherwise sends it
	 * on just once.
	 */
	public Mono<GatewayResponse> run(GatewayExchange exchange, PolicyChain chain,
			Supplier<Mono<GatewayResponse>> repeatable) {
		GatewayRequest request = exchange.request();
		if (!this.methods.contains(request.method())) {
			return chain.next(exchange);
		}
		if (request.body().isEmpty()) {
			return repeatable.get();
		}
		return request.body()
			.buffer(this.maxBodySize)
			.flatMap((fits) -> fits ? repeatable.get() : chain.next(exchange));
	}

}
