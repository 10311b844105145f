package dev.stoma.internal.upstream;

import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeoutException;

import javax.net.ssl.SSLHandshakeException;

import dev.stoma.GatewayException;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.proxy.ConnectionPool;
import dev.stoma.internal.proxy.ProxyFailure;
import dev.stoma.internal.support.body.ExactLength;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.CallFailures;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.timeout.ReadTimeoutException;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.web.reactive.function.BodyExtractors;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.ExchangeStrategies;

/** One request through the connector of the application's own {@code WebClient}. */
final class ApplicationCall {

	private static final Set<HttpMethod> SAFE = Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS);

	private final ExchangeFunction connector;

	private final ClientRequest request;

	private final Exchange exchange;

	private final ConnectionPool pool;

	private final FilterDeadline deadline;

	private final FilterFailures failures;

	private volatile ExchangeStrategies strategies = ExchangeStrategies.withDefaults();

	private volatile boolean written;

	/**
	 * @param pool the address's pool, which is unused but logs the failures
	 */
	ApplicationCall(ExchangeFunction connector, ClientRequest request, Exchange exchange, ConnectionPool pool,
			FilterDeadline deadline, FilterFailures failures) {
		this.connector = connector;
		this.request = request;
		this.exchange = exchange;
		this.pool = pool;
		this.deadline = deadline;
		this.failures = failures;
	}

	/** The codecs of the application's client, once it has answered. */
	ExchangeStrategies strategies() {
		return this.strategies;
	}

	/**
	 * @param elsewhere the server, if a filter chose it
	 */
	Mono<GatewayResponse> send(HttpHeaders headers, Payload body, @Nullable UpstreamUrl elsewhere) {
		// The application's connections are shared among callers, and cannot be handed
		// over.
		if (this.exchange.request().isUpgrade() || ConnectionSignIn.signsIn(headers)) {
			return Mono.error(new GatewayException(501, "not_implemented",
					"This route carries neither protocol upgrades nor NTLM or Negotiate credentials"));
		}
		// The connector chooses the framing, and may not understand Expect.
		headers.remove(HttpHeaderNames.TRANSFER_ENCODING).remove(HttpHeaderNames.EXPECT);
		if (CallFailures.server(this.request.url()).endsWith("//" + headers.get(HttpHeaderNames.HOST))) {
			// The JDK's client refuses to be given one.
			headers.remove(HttpHeaderNames.HOST);
		}
		if (!headers.contains(HttpHeaderNames.ACCEPT_ENCODING) || headers.contains(HttpHeaderNames.RANGE)) {
			// Spring's default connector asks for gzip and inflates it, even a part of
			// it.
			headers.set("Accept-Encoding", "identity");
		}
		ClientRequest last = ClientRequest.from(this.request).headers((all) -> {
			all.clear();
			headers.forEach((header) -> all.add(header.getKey(), header.getValue()));
		}).cookies(Map::clear).body((message, context) -> write(body, message)).build();
		return this.connector.exchange(last)
			.map(this::toResponse)
			.doOnError((error) -> this.failures.failed(error, classify(error), elsewhere));
	}

	private Mono<Void> write(Payload body, ClientHttpRequest message) {
		if (body.length() == 0) {
			this.written = true;
			return message.setComplete();
		}
		// The JDK's connector is handed the body before it connects, but reads it only
		// after.
		return message.writeWith(DataBuffers.onHeap(this.deadline.watch(body.chunks())
			.doFirst(() -> this.written = true)
			.doOnError(this.failures::uploadFailed)));
	}

	private GatewayResponse toResponse(ClientResponse answer) {
		this.failures.answered();
		this.strategies = answer.strategies();
		int status = answer.statusCode().value();
		GatewayResponse response = GatewayResponse.of(status).origin(GatewayResponse.Origin.UPSTREAM);
		MessageParts parts = MessageParts.of(response);
		answer.headers().asHttpHeaders().forEach((name, values) -> parts.headers().add(name, values));
		long length = (this.request.method().equals(HttpMethod.HEAD) || status == 204 || status == 304) ? 0
				: parts.headers().contains(HttpHeaderNames.TRANSFER_ENCODING) ? Payload.UNKNOWN_LENGTH
						: answer.headers().contentLength().orElse(Payload.UNKNOWN_LENGTH);
		HopByHop.strip(parts.headers());
		if (length == 0) {
			answer.releaseBody().onErrorComplete().subscribe();
		}
		else {
			Flux<byte[]> chunks = ExactLength
				.enforce(DataBuffers.toBytes(answer.body(BodyExtractors.toDataBuffers())), length)
				.onErrorMap((error) -> this.pool.explain(
						new ProxyFailure(ProxyFailure.Kind.BROKEN, "The body broke off: " + CallFailures.reason(error)),
						this.exchange));
			parts.source(FilterResults.payload(chunks, length, this.exchange.lifetime().account()));
		}
		this.exchange.lifetime().track(response);
		return response;
	}

	private ProxyFailure classify(Throwable error) {
		Throwable connecting = CallFailures.causes(error)
			.filter((cause) -> cause instanceof ConnectException || cause instanceof UnknownHostException
					|| cause instanceof SSLHandshakeException)
			.findFirst()
			.orElse(null);
		if (connecting != null) {
			// A client that follows redirects may have sent the request once already.
			return new ProxyFailure((!this.written || SAFE.contains(this.request.method()))
					? ProxyFailure.Kind.UNREACHABLE : ProxyFailure.Kind.BROKEN, "connecting: " + connecting);
		}

		boolean late = CallFailures.causes(error)
			.anyMatch((cause) -> cause instanceof TimeoutException || cause instanceof ReadTimeoutException
					|| cause instanceof SocketTimeoutException);
		return new ProxyFailure(late ? ProxyFailure.Kind.TIMED_OUT : ProxyFailure.Kind.BROKEN,
				CallFailures.reason(error));
	}

}
