package dev.stoma.internal.policy.fallback;

import java.util.Map;
import java.util.Set;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.ResponseTemplate;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.resilience.RequestReplay;
import reactor.core.publisher.Mono;

/** Runs {@code fallback}, with a fixed answer or with a second upstream. */
public final class FallbackHandler {

	private FallbackHandler() {
	}

	public static Policy fixedAnswer(String name, Set<Integer> failing, ResponseTemplate template) {
		return (exchange, chain) -> chain.next(exchange).map((first) -> {
			if (!failing.contains(first.status())) {
				return first;
			}
			discardFailure(name, exchange, first);
			GatewayResponse answer = template.render(exchange, first);
			return (answer.header("Cache-Control") != null) ? answer : uncacheable(answer);
		});
	}

	public static Policy secondUpstream(String name, Set<Integer> failing, RequestReplay replay, FailureHeaders told,
			Upstream second) {
		return (exchange, chain) -> replay.run(exchange, chain, () -> chain.next(exchange.fork()).flatMap((first) -> {
			if (!failing.contains(first.status())) {
				return Mono.just(first);
			}
			discardFailure(name, exchange, first);
			told.set(exchange.request(), first);
			return second.send(exchange).map((answer) -> (answer.error() != null) ? answer : uncacheable(answer));
		}));
	}

	private static void discardFailure(String name, GatewayExchange exchange, GatewayResponse failure) {
		exchange.trace(name, "fallback", Map.of("status", failure.status()));
		failure.discard();
	}

	/** Keeps an answer out of the gateway's cache, and out of those further on. */
	private static GatewayResponse uncacheable(GatewayResponse answer) {
		return answer.origin(GatewayResponse.Origin.GATEWAY).header("Cache-Control", "no-store");
	}

}
