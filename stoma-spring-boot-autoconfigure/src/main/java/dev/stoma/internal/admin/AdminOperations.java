package dev.stoma.internal.admin;

import dev.stoma.GatewayResponse;
import reactor.core.publisher.Mono;

/** The bean that answers the admin API's requests. */
@FunctionalInterface
public interface AdminOperations {

	Mono<GatewayResponse> answer(AdminRequest request);

}
