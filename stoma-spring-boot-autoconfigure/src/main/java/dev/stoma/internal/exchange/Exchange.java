package dev.stoma.internal.exchange;

import java.net.InetAddress;
import java.time.Clock;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.PolicyChain;
import dev.stoma.Timings;
import dev.stoma.Upstream;
import dev.stoma.internal.lifecycle.BackgroundWork;
import dev.stoma.internal.routing.RouteKey;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HopByHop;
import dev.stoma.internal.support.message.ClockHost;
import dev.stoma.internal.support.message.GuardReads;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.WebFilterHost;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

import org.springframework.http.HttpCookie;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

/**
 * The {@link GatewayExchange} implementation. Each fork has its own request, and all
 * share one {@link SharedExchangeState}.
 */
public final class Exchange implements GatewayExchange, ClockHost, WebFilterHost<PolicyChain, GatewayResponse> {

	private static final AsciiString TRACEPARENT = AsciiString.cached("traceparent");

	private static final Pattern TRACEPARENT_FORM = Pattern.compile("[0-9a-f]{2}-[0-9a-f]{32}-[0-9a-f]{16}-");

	private static final int EARLY_HINTS = 103;

	private final SharedExchangeState shared;

	private final ExchangeLifetime lifetime;

	private final DefaultGatewayRequest request;

	private boolean answersClient;

	private Exchange(SharedExchangeState shared, ExchangeLifetime lifetime, DefaultGatewayRequest request) {
		this.shared = shared;
		this.lifetime = lifetime;
		this.request = request;
	}

	/** Starts an exchange, without hop-by-hop or untrusted forwarding headers. */
	public static Exchange begin(SharedExchangeState shared, @Nullable Identity identity) {
		InboundRequest inbound = shared.inbound();
		ExchangeLifetime lifetime = new ExchangeLifetime(shared.services());
		DefaultGatewayRequest request = new DefaultGatewayRequest(inbound, shared.client(), forwardableHeaders(shared));
		long length = inbound.declaredLength();
		if (length != 0) {
			// The server drops what is left unread.
			MessageParts.of(request).payload(Payload.of(inbound.body(), length, () -> {
			}, lifetime.account()));
			MessageParts.of(request).trailers(RequestTrailers.of(inbound));
		}
		shared.identity(identity);
		return new Exchange(shared, lifetime, request);
	}

	private static HttpHeaders forwardableHeaders(SharedExchangeState shared) {
		HttpHeaders sent = shared.inbound().headers();
		// Copied whole, which does not check again what the server's decoder has checked.
		HttpHeaders kept = new DefaultHttpHeaders().add(sent);
		boolean trusted = shared.client().isTrusted();
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = sent.iteratorCharSequence(); all.hasNext();) {
			CharSequence name = all.next().getKey();
			if (HopByHop.isStandard(name) || (!trusted && ClientOrigin.isForwardingHeader(name))) {
				kept.remove(name);
			}
		}
		HopByHop.named(sent).forEach(kept::remove);
		if (shared.inbound().hasInventedLength()) {
			kept.remove(HttpHeaderNames.CONTENT_LENGTH);
		}
		shared.reservedCookies(shared.services().reservedCookies().takeFrom(kept));
		shared.client().describeTo(kept);
		shared.services().loops().mark(shared, kept);
		return kept.set(shared.services().requestIdHeader(), shared.requestId());
	}

	/** The engine's view of an exchange that it handed to a policy. */
	public static Exchange of(GatewayExchange exchange) {
		if (exchange instanceof Exchange own) {
			return own;
		}
		throw new IllegalArgumentException("Pass on the exchange that the policy was given, or a fork of it");
	}

	public SharedExchangeState shared() {
		return this.shared;
	}

	@Override
	public Clock clock() {
		return this.shared.services().clock();
	}

	public ExchangeLifetime lifetime() {
		return this.lifetime;
	}

	/** Whether there is at most one {@code Host} header, and the authority is valid. */
	public boolean hasValidHost() {
		Iterator<?> hosts = this.shared.inbound().wireHeaders().valueCharSequenceIterator(HttpHeaderNames.HOST);
		if (hosts.hasNext()) {
			hosts.next();
		}
		return !hosts.hasNext() && !this.shared.inbound().hasOtherHostInTarget()
				&& this.shared.client().hasValidAuthority();
	}

	/**
	 * Says whether the upstream that is about to be called is the one to answer the
	 * client.
	 */
	public void answersClient(boolean answers) {
		this.answersClient = answers;
	}

	/**
	 * Passes an upstream's 1xx response on, with those of its headers that the route
	 * allows.
	 */
	public void relayInterim(int status, HttpHeaders received) {
		if (!this.answersClient) {
			return;
		}
		HttpHeaders allowed = new DefaultHttpHeaders();
		route().interimHeaders().forEach((name) -> allowed.add(name, received.getAll(name)));
		if (status != EARLY_HINTS || allowed.contains("link")) {
			this.shared.inbound().sendInterim(status, allowed);
		}
	}

	/** Renders an error, as the named policy's or upstream's. */
	public GatewayResponse respondTo(Throwable error, String source) {
		return this.shared.services().errors().of(error, this, source);
	}

	/**
	 * This request as another route would see it, with nothing shared that can change.
	 */
	public Exchange asRoutedTo(RouteKey<? extends ServedRoute> key, List<String> segments) {
		SharedExchangeState trial = new SharedExchangeState(this.shared.inbound(), this.shared.client(),
				this.shared.services(), key, segments);
		trial.identity(identity());
		return new Exchange(trial, this.lifetime, this.request);
	}

	@Override
	public DefaultGatewayRequest request() {
		return this.request;
	}

	@Override
	public GatewayRequest originalRequest() {
		GatewayRequest original = new DefaultGatewayRequest(this.shared.inbound(), this.shared.client(),
				this.shared.inbound().wireHeaders().copy());
		// What a guard reads here is kept out of the trailers too.
		MessageParts.of(original).trailers(MessageParts.of(this.request).trailers());
		return original;
	}

	@Override
	public List<HttpCookie> reservedCookies() {
		return this.shared.reservedCookies();
	}

	@Override
	public ServedRoute route() {
		return this.shared.key().route();
	}

	@Override
	public String pathPattern() {
		return this.shared.key().path().toString();
	}

	@Override
	public @Nullable String param(String name) {
		String value = this.shared.params().get(name);
		GuardReads reads = MessageParts.of(request()).guardReads();
		if (reads != null) {
			reads.pathVariable(originalRequest().path(), name, value);
		}
		return value;
	}

	@Override
	public String requestId() {
		return this.shared.requestId();
	}

	@Override
	public @Nullable String traceId() {
		String traced = this.shared.observer().traceId();
		String parent = (traced == null) ? this.shared.inbound().headers().get(TRACEPARENT) : null;
		return (parent != null && TRACEPARENT_FORM.matcher(parent).lookingAt()) ? parent.substring(3, 35) : traced;
	}

	@Override
	public @Nullable String spanId() {
		return this.shared.observer().spanId();
	}

	@Override
	public String upstream() {
		String chosen = (this.request.chosenUpstream() instanceof PolicyUpstream own) ? own.describe()
				: this.shared.chosenUpstream();
		return (chosen != null) ? chosen : route().upstream();
	}

	@Override
	public @Nullable String upstreamKey() {
		Upstream chosen = this.request.chosenUpstream();
		return (chosen != null) ? route().keyOf(chosen) : null;
	}

	@Override
	public @Nullable String clientIp() {
		return this.shared.client().ip();
	}

	@Override
	public @Nullable InetAddress clientAddress() {
		return this.shared.client().address();
	}

	@Override
	public boolean isFromTrustedProxy() {
		return this.shared.client().isTrusted();
	}

	@Override
	public @Nullable Identity identity() {
		return this.shared.identity();
	}

	@Override
	public void identity(Identity identity) {
		this.shared.identity(identity);
	}

	@Override
	public @Nullable Object attribute(String name) {
		return this.shared.attribute(name);
	}

	@Override
	public void attribute(String name, @Nullable Object value) {
		this.shared.attribute(name, value);
	}

	@Override
	public Exchange fork() {
		return new Exchange(this.shared, this.lifetime, new DefaultGatewayRequest(this.request));
	}

	@Override
	public void background(Mono<?> work) {
		this.lifetime.background(work);
	}

	@Override
	public boolean detach(Function<GatewayExchange, Mono<?>> work) {
		BackgroundWork background = this.shared.services().background();
		if (!background.reserve()) {
			return false;
		}
		ExchangeLifetime own = new ExchangeLifetime(this.shared.services());
		own.onClosed(this.lifetime.retain());
		Exchange detached = new Exchange(this.shared, own, new DefaultGatewayRequest(this.request));
		background.run(Mono.defer(() -> work.apply(detached)), () -> own.end(null, 0, SignalType.ON_COMPLETE));
		return true;
	}

	@Override
	public GatewayResponse errorResponse(GatewayException error) {
		return respondTo(error, "a policy");
	}

	@Override
	public void onEnd(Consumer<Completion> hook) {
		this.lifetime.onEnd(hook);
	}

	@Override
	public boolean isDebugging() {
		return this.shared.observer().isDebugging();
	}

	@Override
	public boolean isDebugGranted(GatewayResponse response) {
		return this.shared.observer().isDebugGranted(response);
	}

	@Override
	public void debug(String header, Object value) {
		this.shared.observer().debug(header, value);
	}

	@Override
	public void trace(String policyName, String action, Map<String, ?> data) {
		this.shared.observer().trace(policyName, action, data);
	}

	@Override
	public Timings timings() {
		return this.shared.observer();
	}

	@Override
	public ServerWebExchange serverExchange() {
		return this.shared.inbound().exchange();
	}

	@Override
	public Mono<GatewayResponse> applyFilter(WebFilter filter, PolicyChain chain) {
		return WebFilterBridge.apply(filter, this, chain);
	}

}
