package dev.stoma.internal.policy.validation;

import java.util.List;

import dev.stoma.GatewayExchange;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** One check of a parsed JSON body. */
@FunctionalInterface
public interface BodyCheck {

	/** What is wrong with the body; an empty list if nothing is. */
	Mono<List<String>> validate(@Nullable Object body, GatewayExchange exchange);

}
