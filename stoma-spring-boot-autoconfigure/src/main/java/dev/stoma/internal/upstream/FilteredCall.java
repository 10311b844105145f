package dev.stoma.internal.upstream;

import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.proxy.CapturedRequest;
import dev.stoma.internal.proxy.ProxyFailure;
import dev.stoma.internal.proxy.UpstreamCall;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.message.DataBuffers;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.ExchangeStrategies;
import org.springframework.web.reactive.function.client.WebClientRequestException;

/**
 * One attempt at one address through an upstream's filters. The first filter hands them
 * the request, and the last step sends what they made of it, as often as they ask.
 */
final class FilteredCall {

	private static final ExchangeStrategies STRATEGIES = ExchangeStrategies.withDefaults();

	private final UpstreamFilters filters;

	private final Exchange exchange;

	private final Target target;

	private final URI url;

	private final HeaderSnapshot headers;

	private final Payload body;

	private final boolean declaresLength;

	private final Flux<DataBuffer> buffers;

	private final Duration responseTimeout;

	private final List<String> upgrades;

	private final FilterDeadline deadline;

	private final FilterResults results;

	private final FilterFailures failures = new FilterFailures();

	private volatile @Nullable ClientResponse answer;

	private volatile boolean diverted;

	/**
	 * @param prepared the headers as they would be sent with no filter; they are used up
	 */
	FilteredCall(UpstreamFilters filters, Exchange exchange, Target target, String pathAndQuery, HttpHeaders prepared,
			Duration responseTimeout, List<String> upgrades) {
		this.upgrades = upgrades;
		this.filters = filters;
		this.exchange = exchange;
		this.target = target;
		this.url = URI.create(target.url.origin() + pathAndQuery);
		this.body = MessageParts.of(exchange.request()).payload();
		this.declaresLength = prepared.contains(HttpHeaderNames.CONTENT_LENGTH);
		// As in any WebClient, these follow from the body and the URL.
		prepared.remove(HttpHeaderNames.CONTENT_LENGTH).remove(HttpHeaderNames.TRANSFER_ENCODING);
		if (target.url.authority().equals(prepared.get(HttpHeaderNames.HOST))) {
			prepared.remove(HttpHeaderNames.HOST);
		}
		this.headers = new HeaderSnapshot(prepared);
		this.responseTimeout = responseTimeout;
		this.deadline = new FilterDeadline(responseTimeout);
		this.buffers = DataBuffers
			.onHeap(this.deadline.watch(this.body.chunks()).doOnError(this.failures::uploadFailed));
		this.results = new FilterResults(exchange);
	}

	HttpMethod method() {
		return HttpMethod.valueOf(this.exchange.request().method());
	}

	URI url() {
		return this.url;
	}

	Exchange exchange() {
		return this.exchange;
	}

	/** What the filters returned. */
	ClientResponse answer() {
		return Objects.requireNonNull(this.answer);
	}

	/**
	 * The first filter. It keeps the answer to itself, because {@code WebClient} drains
	 * whatever response it is given.
	 * @param blank a request that has only the application client's defaults
	 */
	Mono<ClientResponse> enter(ClientRequest blank, ExchangeFunction next) {
		ClientRequest request = ClientRequest.from(blank).headers((all) -> {
			all.clear();
			this.headers.copyTo(all);
			blank.headers().forEach((name, defaults) -> {
				String given = all.getFirst(name);
				if (given == null || (isReplacedWhenWritten(name)
						&& HeaderText.valuesInAnySpelling(this.exchange.shared().inbound().headers(), name)
							.contains(given))) {
					all.put(name, new ArrayList<>(defaults));
				}
			});
		}).body((message, context) -> writeBody(message)).build();
		return next.exchange(request).map((response) -> {
			this.answer = response;
			return ClientResponse.create(response.statusCode(), STRATEGIES).build();
		});
	}

	private Mono<Void> writeBody(ClientHttpRequest message) {
		if (!this.body.isAvailable()) {
			return Mono.error(new ProxyFailure(ProxyFailure.Kind.BROKEN,
					"A filter wants the request's body again, but it was streamed"));
		}
		if (this.declaresLength) {
			message.getHeaders().setContentLength(this.body.length());
		}
		return (this.body.length() == 0) ? message.setComplete() : message.writeWith(this.buffers);
	}

	/**
	 * Whether a header's old values must go when a filter writes it. A builder's
	 * {@code header()} adds a value, so the client's would reach the upstream first and
	 * pass for the filter's.
	 */
	private static boolean isReplacedWhenWritten(String name) {
		return !CallerHeaders.isStandard(name) || HeaderText.sameName(name, "authorization");
	}

	/**
	 * The last step.
	 * @param application the rest of the application's client; null for the gateway's
	 * connector
	 */
	Mono<ClientResponse> send(ClientRequest request, @Nullable ExchangeFunction application) {
		// The native request is the application client's to show.
		ClientRequest written = (application == null) ? request
				: ClientRequest.create(request.method(), request.url())
					.headers((all) -> request.headers().forEach(all::put))
					.cookies((all) -> all.addAll(request.cookies()))
					.body(request.body())
					.build();
		ApplicationCall through = (application != null) ? new ApplicationCall(application, request, this.exchange,
				this.target.pool, this.deadline, this.failures) : null;
		return CapturedRequest
			.capture(request.method(), request.url(), (message) -> written.writeTo(message, STRATEGIES),
					(captured) -> (this.buffers.equals(captured.body()) ? Mono.just(this.body)
							: captured.payload(this.exchange.lifetime().account()))
						.flatMap((payload) -> send(captured, payload, through)))
			.map((response) -> this.results.offer(response, request,
					(through != null) ? through.strategies() : STRATEGIES))
			.onErrorMap(ProxyFailure.class, (failure) -> new WebClientRequestException(failure, request.method(),
					request.url(), request.headers()));
	}

	private Mono<GatewayResponse> send(CapturedRequest request, Payload payload, @Nullable ApplicationCall through) {
		UpstreamUrl server = UpstreamUrl.serverOf(request.getURI());
		boolean elsewhere = !server.origin().equalsIgnoreCase(this.target.url.origin());
		this.diverted |= elsewhere;
		HttpHeaders sent = finalHeaders(request, server, elsewhere, payload.length());
		if (through != null) {
			return through.send(sent, payload, elsewhere ? server : null);
		}
		return (elsewhere ? this.filters.poolFor(server) : Mono.just(this.target.pool)).flatMap((pool) -> {
			RequestFraming.addConnectionHeaders(sent, this.exchange, pool.origin().http2(), this.upgrades);
			return this.deadline.suspendedFor(new UpstreamCall(pool, request.getMethod().name(),
					UpstreamUrl.targetOf(request.getURI()), sent, payload, this.responseTimeout, this.exchange)
				.send());
		})
			.doOnNext((response) -> this.failures.answered())
			.doOnError((error) -> this.failures.failed(error, (error instanceof ProxyFailure failure) ? failure : null,
					elsewhere ? server : null));
	}

	private HttpHeaders finalHeaders(CapturedRequest request, UpstreamUrl server, boolean elsewhere, long length) {
		HttpHeaders merged = this.headers.merge(request.getHeaders(), FilteredCall::isReplacedWhenWritten);
		request.addCookiesTo(merged);
		String host = merged.get(HttpHeaderNames.HOST);
		// The host option names the declared server, and no other.
		boolean fromUrl = host == null || (elsewhere && this.target.hostHeader.contentEquals(host));
		HttpHeaders sent = RequestFraming.withHostFirst(merged,
				fromUrl ? server.authority() : Objects.requireNonNull(host));
		if (elsewhere) {
			Exchange copy = this.exchange.fork();
			MessageParts.of(copy.request()).headers(sent);
			copy.route().sanitizeForUndeclaredUpstream(copy);
			sent = MessageParts.of(copy.request()).headers();
		}
		RequestFraming.setFramingHeaders(sent, length);
		this.exchange.request().runSendHooks(request.getURI(), sent);
		RequestFraming.setFramingHeaders(sent, length);
		return sent;
	}

	/** Gives the outcome of the filters as the route sees it. */
	Mono<GatewayResponse> complete(Mono<ClientResponse> filtered) {
		return this.deadline.limit(filtered).map((response) -> {
			GatewayResponse result = this.results.accept(response);
			if (this.diverted) {
				MessageParts.of(result).answeredBy(MessageParts.ChosenUpstream.BY_FILTER);
			}
			return result;
		}).doOnError((error) -> this.results.release(SignalType.CANCEL)).doFinally((signal) -> {
			if (signal == SignalType.CANCEL && this.answer == null) {
				this.results.release(signal);
			}
		}).onErrorMap((error) -> this.failures.translate(error, this.exchange));
	}

}
