package dev.stoma.internal.policy.callout;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.http.CallFailures;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.ClientRequest;

/**
 * Runs {@code http-callout}.
 */
public record HttpCalloutHandler(CalloutRequest request, CalloutClient client, CalloutReplyProcessor replyProcessor,
		Set<Integer> denyStatuses, boolean abortOnFailure, boolean forwardAuth, CalloutCredentials credentials,
		Callbacks callbacks) implements Policy {

	private static final String STATUS = "callout.status";

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.traffic.HttpCallout");

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		exchange.attribute(STATUS, 0);
		this.credentials.mark(exchange);
		ClientRequest.Builder call = this.request.render(exchange);
		if (this.forwardAuth) {
			ForwardAuth.describe(exchange, call);
		}
		return this.callbacks.prepare.apply(exchange, call)
			.then(Mono.defer(() -> this.client.send(this.request.finish(call))))
			.flatMap((outcome) -> {
				GatewayResponse reply = outcome.reply();
				Mono<GatewayResponse> response = handleResult(exchange, outcome).then(chain.next(exchange));
				return (this.forwardAuth && reply != null)
						? response.map((answer) -> ForwardAuth.addCookies(reply, answer)) : response;
			});
	}

	private Mono<?> handleResult(GatewayExchange exchange, CalloutClient.CalloutResult outcome) {
		GatewayResponse reply = outcome.reply();
		Throwable error = outcome.error();
		exchange.attribute(STATUS, outcome.status());
		GatewayException relayed = (this.forwardAuth && reply != null) ? ForwardAuth.refusal(reply) : null;
		if (relayed != null) {
			return Mono.error(relayed);
		}
		if (reply != null && this.denyStatuses.contains(reply.status())) {
			GatewayException denial = CalloutReplyProcessor.denial(reply.status());
			for (String name : List.of("WWW-Authenticate", "Retry-After")) {
				reply.headers(name).forEach((value) -> denial.header(name, value));
			}
			return Mono.error(denial);
		}
		if (reply != null && error == null && reply.status() / 100 == 2) {
			return this.replyProcessor.accept(exchange, reply, this.client.limit())
				.then(Mono.defer(() -> this.callbacks.onReply.apply(exchange, reply)));
		}
		String reason = (error != null) ? CallFailures.reason(error) : "The status was " + outcome.status();
		logger.warn("Request {} on route '{}': the callout to {} failed: {}", exchange.requestId(),
				exchange.route().id(), this.request.origin(), reason);
		GatewayException failure = new GatewayException(502, "callout_failed",
				"A service that the request depends on gave no usable reply");
		return this.callbacks.onError.apply(exchange, (error != null) ? error : new IOException(reason))
			.then(this.abortOnFailure ? Mono.error(failure)
					: this.replyProcessor.continueAfterFailure(exchange, reply, this.client.limit()));
	}

	/** The methods of the application's {@code CalloutHandler}. */
	public record Callbacks(BiFunction<GatewayExchange, ClientRequest.Builder, Mono<Void>> prepare,
			BiFunction<GatewayExchange, GatewayResponse, Mono<Void>> onReply,
			BiFunction<GatewayExchange, Throwable, Mono<Void>> onError) {

	}

}
