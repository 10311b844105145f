package dev.stoma.policy.traffic;

import java.io.IOException;
import java.util.List;
import java.util.Set;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.web.reactive.function.client.ClientRequest;

/**
 * The running form of {@link HttpCallout}.
 */
record Callout(CalloutRequest request, CalloutClient client, ReplyUse use, Set<Integer> denyStatuses,
		boolean abortOnFailure, CalloutHandler handler) implements Policy {

	static final CalloutHandler NO_HANDLER = new CalloutHandler() {
	};

	private static final String STATUS = "callout.status";

	private static final Logger logger = LoggerFactory.getLogger(HttpCallout.class);

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		exchange.attribute(STATUS, 0);
		ClientRequest.Builder call = this.request.render(exchange);
		return this.handler.prepare(exchange, call)
			.then(Mono.defer(() -> this.client.send(this.request.finish(call))))
			.flatMap((outcome) -> judge(exchange, outcome))
			.then(chain.next(exchange));
	}

	private Mono<?> judge(GatewayExchange exchange, CalloutClient.Outcome outcome) {
		GatewayResponse reply = outcome.reply();
		Throwable error = outcome.error();
		exchange.attribute(STATUS, outcome.status());
		if (reply != null && this.denyStatuses.contains(reply.status())) {
			GatewayException denial = ReplyUse.denial(reply.status());
			for (String name : List.of("WWW-Authenticate", "Retry-After")) {
				reply.headers(name).forEach((value) -> denial.header(name, value));
			}
			return Mono.error(denial);
		}
		if (reply != null && error == null && reply.status() / 100 == 2) {
			return this.use.accept(exchange, reply, this.client.limit())
				.then(Mono.defer(() -> this.handler.onReply(exchange, reply)));
		}
		// Only the type: the client's own messages hold the URL, and so perhaps a secret.
		String reason = (error != null) ? NestedExceptionUtils.getMostSpecificCause(error).getClass().getSimpleName()
				: "The status was " + outcome.status();
		logger.warn("Request {} on route '{}': the callout failed: {}", exchange.requestId(), exchange.route().id(),
				reason);
		GatewayException failure = new GatewayException(502, "callout_failed",
				"A service that the request depends on gave no usable reply");
		return this.handler.onError(exchange, (error != null) ? error : new IOException(reason))
			.then(this.abortOnFailure ? Mono.error(failure) : this.use.carryOn(exchange, reply, this.client.limit()));
	}

}
