package dev.stoma.policy.resilience;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.internal.support.HeaderText;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Which requests may be sent a second time.
 *
 * @param methods the eligible methods, in upper case
 * @param maxBodySize the largest body to keep
 */
record Replay(Set<String> methods, DataSize maxBodySize) {

	static final List<String> IDEMPOTENT = List.of("GET", "HEAD", "OPTIONS", "PUT", "DELETE");

	static Replay checked(PolicyContext context, String option, List<String> methods, DataSize maxBodySize) {
		Set<String> names = methods.stream()
			.map((method) -> method.trim().toUpperCase(Locale.ROOT))
			.collect(Collectors.toUnmodifiableSet());
		names.forEach((name) -> context.check(HeaderText.isToken(name), option, "'" + name + "' is not a method"));
		context.check(!maxBodySize.isNegative() && maxBodySize.compareTo(DataSize.ofGigabytes(1)) <= 0, "max-body-size",
				"Must be from 0 to 1GB");
		return new Replay(names, maxBodySize);
	}

	/**
	 * Runs {@code repeatable} once the request can be sent again, and otherwise sends it
	 * on just once.
	 */
	Mono<GatewayResponse> run(GatewayExchange exchange, PolicyChain chain, Supplier<Mono<GatewayResponse>> repeatable) {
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
