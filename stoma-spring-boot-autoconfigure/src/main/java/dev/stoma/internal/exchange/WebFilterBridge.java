package dev.stoma.internal.exchange;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayMessage;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.SpringHeaders;
import dev.stoma.internal.support.message.BridgedExchange;
import dev.stoma.internal.support.message.CapturedResponse;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.StatusError;
import dev.stoma.internal.support.message.WithheldHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.util.unit.DataSize;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

/**
 * Runs a {@link WebFilter} as a policy. What the filter leaves undecorated is not copied,
 * and the response stays the same object, so its origin and trailers hold.
 */
final class WebFilterBridge {

	/**
	 * A decorator may change a body without saying so. One this small is read first, to
	 * send its true length.
	 */
	private static final DataSize MAX_MEASURED_SIZE = DataSize.ofKilobytes(256);

	private WebFilterBridge() {
	}

	static Mono<GatewayResponse> apply(WebFilter filter, GatewayExchange exchange, PolicyChain chain) {
		return Mono.defer(() -> new FilterInvocation(exchange, chain).through(filter));
	}

	private static Throwable withStatus(Throwable error) {
		StatusError named = StatusError.of(error);
		return (named != null) ? ErrorResponses.refusal(named) : error;
	}

	/** Replaces a body's stated length with its true one, if it is small. */
	private static Mono<Void> measure(GatewayMessage<?> message, long stated) {
		if (stated < 0 || stated > MAX_MEASURED_SIZE.toBytes()) {
			return Mono.empty();
		}
		MessageParts parts = MessageParts.of(message);
		Payload payload = parts.payload();
		parts.payload(Payload.of(payload.take(), Payload.UNKNOWN_LENGTH, payload::release, payload.account()));
		boolean hadLength = parts.headers().contains(HttpHeaderNames.CONTENT_LENGTH);
		parts.headers().remove(HttpHeaderNames.CONTENT_LENGTH);
		return message.body().buffer(MAX_MEASURED_SIZE).doOnNext((fits) -> {
			if (fits && (hadLength || !message.body().isEmpty())) {
				message.header("Content-Length", Long.toString(message.body().length()));
			}
		}).then();
	}

	/** One request's way through the filter. */
	private static final class FilterInvocation implements WebFilterChain {

		private final GatewayExchange exchange;

		private final PolicyChain chain;

		private final BridgedExchange bridge;

		private volatile @Nullable GatewayResponse inner;

		FilterInvocation(GatewayExchange exchange, PolicyChain chain) {
			GatewayRequest request = exchange.request();
			Identity caller = exchange.identity();
			this.exchange = exchange;
			this.chain = chain;
			// There is no telling which headers a filter judges or removes.
			MessageParts.of(request).hideTrailers();
			this.bridge = BridgedExchange.forFilter(exchange.serverExchange(),
					new BridgedExchange.View(request.method(), request.scheme() + "://" + request.authority(),
							request.path(), request.rawQuery(), MessageParts.of(request), exchange.clientAddress(),
							(caller != null) ? caller.name() : null));
		}

		Mono<GatewayResponse> through(WebFilter filter) {
			this.exchange.onEnd((end) -> this.bridge.getResponse().abandon());
			return this.bridge.run((bridged) -> filter.filter(bridged, this))
				.onErrorMap(WebFilterBridge::withStatus)
				.flatMap(this::respond);
		}

		private Mono<GatewayResponse> respond(CapturedResponse captured) {
			GatewayResponse passed = this.inner;
			GatewayResponse response = (passed != null) ? passed.status(captured.status())
					: GatewayResponse.of(captured.status());
			captured.moveTo(MessageParts.of(response));
			return (passed != null && captured.isStreamed())
					? measure(response, response.body().length()).thenReturn(response) : Mono.just(response);
		}

		@Override
		public Mono<Void> filter(ServerWebExchange filtered) {
			return Mono.defer(() -> {
				GatewayExchange onward = this.exchange.fork();
				return edit(onward.request(), filtered.getRequest()).then(this.chain.next(onward));
			}).flatMap((response) -> write(response, filtered.getResponse()));
		}

		private Mono<Void> edit(GatewayRequest request, ServerHttpRequest edited) {
			ServerHttpRequest given = this.bridge.getRequest();
			if (edited == given) {
				return Mono.empty();
			}
			request.method(edited.getMethod().name());
			String path = edited.getPath().pathWithinApplication().value();
			if (!path.equals(request.path())) {
				request.path(path.isEmpty() ? "/" : path);
			}
			request.rawQuery(edited.getURI().getRawQuery());
			MessageParts parts = MessageParts.of(request);
			WithheldHeaders.replace(parts, SpringHeaders.toWire(edited.getHeaders()));
			Flux<DataBuffer> body = edited.getBody();
			if (body == given.getBody()) {
				return Mono.empty();
			}
			long stated = parts.payload().length();
			parts.payload(parts.payload().succeededBy(DataBuffers.toBytes(body), Payload.UNKNOWN_LENGTH));
			if (stated != 0) {
				parts.headers().remove(HttpHeaderNames.CONTENT_LENGTH);
			}
			return measure(request, stated);
		}

		private Mono<Void> write(GatewayResponse response, ServerHttpResponse target) {
			CapturedResponse captured = this.bridge.getResponse();
			if (captured.isCommitted()) {
				// The filter wrote its own response and still called the chain.
				response.discard();
				return Mono.empty();
			}
			this.inner = response;
			target.setStatusCode(HttpStatusCode.valueOf(response.status()));
			SpringHeaders.copy(MessageParts.of(response).headers(), target);
			if (target == captured) {
				return captured.commitUnwritten();
			}
			long length = response.body().length();
			if (length == 0 || response.status() == 101) {
				return target.setComplete().then(captured.commitUnwritten());
			}
			Flux<byte[]> body = response.body().stream();
			// Spring sends the headers with the first buffer, so start with an empty one.
			return target.writeWith(DataBuffers.onHeap((length < 0) ? body.startWith(Mono.just(new byte[0])) : body));
		}

	}

}
