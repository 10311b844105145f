package dev.stoma.internal.inprocess;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Upstream;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.hooks.SecurityInternals;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.message.BridgedExchange;
import dev.stoma.internal.support.message.CapturedResponse;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.StatusError;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.context.ApplicationContext;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebExceptionHandler;
import org.springframework.web.server.WebHandler;

/**
 * Calls WebFlux code. Its exceptions get the application's own error responses, which are
 * then the upstream's answer.
 */
final class WebHandlerUpstream implements Upstream {

	private static final int MAX_CAUSES = 16;

	private final Function<Exchange, WebHandler> handlers;

	private volatile @Nullable List<WebExceptionHandler> errorHandlers;

	WebHandlerUpstream(Function<Exchange, WebHandler> handlers) {
		this.handlers = handlers;
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		return Mono.defer(() -> call(Exchange.of(exchange)));
	}

	private Mono<GatewayResponse> call(Exchange exchange) {
		GatewayRequest request = exchange.request();
		Identity caller = exchange.identity();
		BridgedExchange bridge = BridgedExchange.forHandler(exchange.serverExchange(),
				new BridgedExchange.View(request.method(), request.scheme() + "://" + request.authority(),
						request.path(), request.rawQuery(), MessageParts.of(request), exchange.clientAddress(),
						(caller != null) ? caller.name() : null));
		exchange.onEnd((end) -> bridge.getResponse().abandon());
		return bridge
			.run((bridged) -> Mono.defer(() -> this.handlers.apply(exchange).handle(bridged))
				.onErrorResume((error) -> handleError(bridged, error, caller != null)))
			.map((captured) -> response(captured, exchange))
			.onErrorResume((error) -> !(error instanceof GatewayException),
					(error) -> Mono.just(unhandled(error, exchange).origin(GatewayResponse.Origin.UPSTREAM)));
	}

	private static GatewayResponse response(CapturedResponse captured, Exchange exchange) {
		GatewayResponse response = GatewayResponse.of(captured.status());
		MessageParts parts = MessageParts.of(response);
		parts.payload(Payload.of(new byte[0], exchange.lifetime().account()));
		captured.moveTo(parts);
		if (exchange.request().method().equals("HEAD")) {
			parts.payload(Payload.EMPTY);
		}
		return response;
	}

	private Mono<Void> handleError(ServerWebExchange bridged, Throwable error, boolean callerKnown) {
		// A policy's refusal of the body as it streams in may come wrapped by a decoder.
		Optional<Throwable> refusal = Stream.iterate(error, Objects::nonNull, Throwable::getCause)
			.limit(MAX_CAUSES)
			.filter(GatewayException.class::isInstance)
			.findFirst();
		if (refusal.isPresent() || bridged.getResponse().isCommitted()) {
			return Mono.error(refusal.orElse(error));
		}
		Mono<Void> outcome = Mono.error(withSecurityStatus(error, callerKnown));
		for (WebExceptionHandler handler : errorHandlers(bridged.getApplicationContext())) {
			outcome = outcome.onErrorResume((remaining) -> handler.handle(bridged, remaining));
		}
		return outcome;
	}

	/**
	 * The filter that gives method security's exceptions their status is before the
	 * gateway's, and never sees them.
	 */
	private static Throwable withSecurityStatus(Throwable error, boolean callerKnown) {
		boolean denied = SecurityInternals.isAccessDenied(error);
		if (denied || SecurityInternals.isAuthenticationFailure(error)) {
			return new ResponseStatusException((denied && callerKnown) ? HttpStatus.FORBIDDEN : HttpStatus.UNAUTHORIZED,
					null, error);
		}
		return error;
	}

	private List<WebExceptionHandler> errorHandlers(@Nullable ApplicationContext context) {
		List<WebExceptionHandler> found = this.errorHandlers;
		if (found == null) {
			found = (context != null) ? context.getBeanProvider(WebExceptionHandler.class).orderedStream().toList()
					: List.of();
			this.errorHandlers = found;
		}
		return found;
	}

	private static GatewayResponse unhandled(Throwable error, Exchange exchange) {
		StatusError named = StatusError.of(error);
		if (named == null) {
			return exchange.respondTo(error, "the upstream");
		}
		GatewayResponse response = exchange
			.errorResponse(new GatewayException(named.status(), named.code(), named.message()));
		MessageParts.of(response).headers().add(named.headers());
		return response;
	}

}
