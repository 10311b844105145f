package dev.stoma.internal.proxy;

import java.time.Duration;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.ConnectionSignIn;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.internal.support.message.FilteredTrailers;
import dev.stoma.internal.support.message.MessageParts;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2Error;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.util.context.Context;

/**
 * One request to one address, from the wait for a connection until the response's head.
 */
public final class UpstreamCall {

	private static final Set<String> IDEMPOTENT = Set.of("GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE");

	/**
	 * A server that ends each connection after a few requests leaves many over each time.
	 */
	private static final int MAX_RESENDS = 20;

	private static final int MAX_REFUSALS = 2;

	private final ConnectionPool pool;

	private final String method;

	private final String target;

	private final HttpHeaders headers;

	private final Duration responseTimeout;

	private final @Nullable Exchange exchange;

	private final Payload body;

	private final @Nullable ConnectionSignIn signIn;

	private @Nullable MonoSink<GatewayResponse> sink;

	private volatile @Nullable GatewayResponse response;

	private volatile @Nullable UpstreamChannel upstreamChannel;

	private volatile boolean cancelled;

	private boolean repeated;

	private int resends;

	private int refusals;

	private boolean relaysInterim;

	private boolean relaysInterimToProxies;

	/**
	 * Describes a call.
	 * @param target the raw path and query
	 * @param headers the final headers, framing included
	 * @param exchange who releases the response; null for a health check or a side call
	 */
	public UpstreamCall(ConnectionPool pool, String method, String target, HttpHeaders headers, Payload body,
			Duration responseTimeout, @Nullable Exchange exchange) {
		this.pool = pool;
		this.method = method;
		this.target = target;
		this.headers = headers;
		this.responseTimeout = responseTimeout;
		this.exchange = exchange;
		this.body = body;
		this.signIn = (exchange != null) ? ConnectionSignIn.of(exchange, pool.origin, headers)
				: ConnectionSignIn.ofOneCall(headers);
	}

	/** Maps a failure to 502, 503 or 504, if there is a client to tell. */
	Throwable explain(Throwable error) {
		return (this.exchange != null) ? this.pool.explain(error, this.exchange) : error;
	}

	/** Makes the call, for a {@code WebClient}'s connector. Subscribe only once. */
	public Mono<GatewayResponse> send() {
		return Mono.create(this::start);
	}

	/** Drops a response that nobody has begun to read. */
	public void discardIfUnread() {
		GatewayResponse received = this.response;
		if (received != null && MessageParts.of(received).payload().isAvailable()) {
			received.discard();
		}
	}

	private void start(MonoSink<GatewayResponse> sink) {
		this.sink = sink;
		sink.onCancel(this::cancel);
		acquire(false);
	}

	/** Has 1xx responses passed on to the exchange's client. */
	public void relayInterimResponses(boolean toProxies) {
		this.relaysInterimToProxies = toProxies;
		this.relaysInterim = true;
	}

	void interim(int status, HttpHeaders headers) {
		if (this.relaysInterim && this.exchange != null && !this.cancelled
				&& (this.relaysInterimToProxies || !this.exchange.shared().inbound().isFromHttp1Proxy())) {
			HopByHop.strip(headers);
			this.exchange.relayInterim(status, headers);
		}
	}

	/** Keeps the code of an RST_STREAM for the client, if the response has begun. */
	void reset(Http2Error code) {
		GatewayResponse begun = this.response;
		if (begun != null) {
			MessageParts.of(begun).resetCode(code);
		}
	}

	/**
	 * The request's trailers, once its body has ended. A body that was replaced has none.
	 */
	HttpHeaders trailers() {
		MessageParts request = (this.exchange != null) ? MessageParts.of(this.exchange.request()) : null;
		Supplier<HttpHeaders> trailers = (request != null && request.payload() == this.body) ? request.trailers()
				: null;
		if (trailers == null || !this.headers.contains(HttpHeaderNames.TRANSFER_ENCODING)) {
			return EmptyHttpHeaders.INSTANCE;
		}
		return FilteredTrailers.without(trailers.get(),
				(name) -> !HeaderText.valuesInAnySpelling(this.headers, name).isEmpty());
	}

	/**
	 * Tries again after the upstream left the request unprocessed. Past the limits, the
	 * address counts as unreachable, so that a pool turns to another.
	 */
	void resend(boolean refused, String reason) {
		this.refusals += refused ? 1 : 0;

		if (++this.resends > MAX_RESENDS || this.refusals > MAX_REFUSALS) {
			fail(new ProxyFailure(ProxyFailure.Kind.UNREACHABLE, reason));
		}
		else if (!this.cancelled) {
			acquire(refused);
		}
	}

	void acquire(boolean fresh) {
		this.repeated |= fresh;
		Channel client = (this.exchange != null) ? this.exchange.shared().inbound().channel() : null;
		this.pool.acquire(this,
				(client != null && client.isRegistered()) ? client.eventLoop() : this.pool.connectionFactory.anyLoop(),
				fresh);
	}

	/** Records the channel. Returns false if the call has been cancelled. */
	boolean attach(UpstreamChannel upstreamChannel) {
		this.upstreamChannel = upstreamChannel;
		return !this.cancelled;
	}

	private void cancel() {
		this.cancelled = true;
		endOwnSignIn();
		UpstreamChannel current = this.upstreamChannel;
		if (current != null) {
			current.abandon(this);
		}
	}

	void succeed(GatewayResponse response) {
		this.response = response;
		if (this.exchange != null) {
			this.exchange.lifetime().track(response);
		}
		else if (this.signIn != null) {
			response.onEnd((signal) -> endOwnSignIn());
		}
		if (this.cancelled) {
			response.discard();
		}
		else {
			sink().success(response);
		}
	}

	/** With no exchange to end it, a sign-in lasts for this call. */
	private void endOwnSignIn() {
		if (this.exchange == null && this.signIn != null) {
			this.signIn.end();
		}
	}

	void fail(Throwable error) {
		endOwnSignIn();
		if (!this.cancelled) {
			sink().error(error);
		}
	}

	private MonoSink<GatewayResponse> sink() {
		return Objects.requireNonNull(this.sink);
	}

	GatewayResponse response() {
		return Objects.requireNonNull(this.response);
	}

	/** The NTLM or Negotiate sign-in whose connections it must use, if any. */
	@Nullable ConnectionSignIn signIn() {
		return this.signIn;
	}

	boolean isCancelled() {
		return this.cancelled;
	}

	boolean canBeRepeated() {
		return !this.repeated && IDEMPOTENT.contains(this.method) && this.body.isAvailable();
	}

	boolean isUpgrade() {
		return this.headers.contains(HttpHeaderNames.UPGRADE);
	}

	Context context() {
		return Context.of(sink().contextView());
	}

	BufferBudget.Account account() {
		return (this.exchange != null) ? this.exchange.lifetime().account() : Payload.EMPTY.account();
	}

	String method() {
		return this.method;
	}

	String target() {
		return this.target;
	}

	HttpHeaders headers() {
		return this.headers;
	}

	Payload body() {
		return this.body;
	}

	Duration responseTimeout() {
		return this.responseTimeout;
	}

}
