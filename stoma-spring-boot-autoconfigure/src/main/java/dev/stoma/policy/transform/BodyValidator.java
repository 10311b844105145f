package dev.stoma.policy.transform;

import java.util.List;

import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Checks a JSON request body for {@link RequestValidation} or {@link JsonValidation}.
 */
@FunctionalInterface
public interface BodyValidator {

	/**
	 * Checks one body, without blocking.
	 * @param body the body, as unmodifiable maps and lists
	 * @param exchange the exchange
	 * @return what is wrong, for the client to read; none if the body is valid
	 */
	Mono<List<String>> validate(@Nullable Object body, GatewayExchange exchange);

}
