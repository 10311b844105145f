package dev.stoma.internal.exchange;

import java.net.InetAddress;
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
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.message.WebFilterHost;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;

import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

/**
 * The engine's {@link GatewayExchange}: a request of its own, over what forks share.
 */
public final class Exchange implements GatewayExchange, WebFilterHost<PolicyChain, GatewayResponse> {

	private static final AsciiString TRACEPARENT = AsciiString.cached("traceparent");

	private static final Pattern TRACEPARENT_FORM = Pattern.compile("[0-9a-f]{2}-[0-9a-f]{32}-[0-9a-f]{16}-");

	private final SharedExchangeState call;

	private final ExchangeLifetime lifetime;

	private final DefaultGatewayRequest request;

	private Exchange(SharedExchangeState call, ExchangeLifetime lifetime, DefaultGatewayRequest request) {
		this.call = call;
		this.lifetime = lifetime;
		this.request = request;
	}

	/** Starts an exchange, with the headers cleaned for the next hop. */
	public static Exchange begin(SharedExchangeState call, @Nullable Identity identity) {
		InboundRequest inbound = call.inbound();
		ExchangeLifetime lifetime = new ExchangeLifetime(call.services());
		DefaultGatewayRequest request = new DefaultGatewayRequest(inbound, call.client(), forwardableHeaders(call));
		long length = inbound.declaredLength();
		if (length != 0) {
			// The server drops what is left unread.
			MessageParts.of(request).payload(Payload.of(inbound.body(), length, () -> {
			}, lifetime.account()));
		}
		call.identity(identity);
		return new Exchange(call, lifetime, request);
	}

	private static HttpHeaders forwardableHeaders(SharedExchangeState call) {
		HttpHeaders sent = call.inbound().headers();
		HttpHeaders kept = new DefaultHttpHeaders();
		boolean trusted = call.client().isTrusted();
		for (Iterator<Map.Entry<CharSequence, CharSequence>> all = sent.iteratorCharSequence(); all.hasNext();) {
			Map.Entry<CharSequence, CharSequence> header = all.next();
			CharSequence name = header.getKey();
			if (!HopByHop.isStandard(name) && (trusted || !ClientOrigin.isForwardingHeader(name))) {
				kept.add(name, header.getValue());
			}
		}
		HopByHop.named(sent).forEach(kept::remove);
		if (call.inbound().hasInventedLength()) {
			kept.remove(HttpHeaderNames.CONTENT_LENGTH);
		}
		call.client().describeTo(kept);
		return kept.set(call.services().requestIdHeader(), call.requestId());
	}

	/** The engine's view of an exchange that it handed to a policy. */
	public static Exchange of(GatewayExchange exchange) {
		if (exchange instanceof Exchange own) {
			return own;
		}
		throw new IllegalArgumentException("Pass on the exchange that the policy was given, or a fork of it");
	}

	public SharedExchangeState call() {
		return this.call;
	}

	public ExchangeLifetime lifetime() {
		return this.lifetime;
	}

	/** Whether the client named one host, in a form that is safe to repeat. */
	public boolean hasValidHost() {
		Iterator<?> hosts = this.call.inbound().wireHeaders().valueCharSequenceIterator(HttpHeaderNames.HOST);
		if (hosts.hasNext()) {
			hosts.next();
		}
		return !hosts.hasNext() && this.call.client().hasValidAuthority();
	}

	/** Renders an error, as the named policy's or upstream's. */
	public GatewayResponse respondTo(Throwable error, String source) {
		return this.call.services().errors().of(error, this, source);
	}

	/**
	 * This request as another route would see it, with nothing shared that can change.
	 */
	public Exchange asRoutedTo(RouteKey<? extends ServedRoute> key, List<String> segments) {
		SharedExchangeState trial = new SharedExchangeState(this.call.inbound(), this.call.client(),
				this.call.services(), key, segments);
		trial.identity(identity());
		return new Exchange(trial, this.lifetime, this.request);
	}

	@Override
	public DefaultGatewayRequest request() {
		return this.request;
	}

	@Override
	public GatewayRequest originalRequest() {
		return new DefaultGatewayRequest(this.call.inbound(), this.call.client(),
				this.call.inbound().wireHeaders().copy());
	}

	@Override
	public ServedRoute route() {
		return this.call.key().route();
	}

	@Override
	public String pathPattern() {
		return this.call.key().path().toString();
	}

	@Override
	public @Nullable String param(String name) {
		return this.call.params().get(name);
	}

	@Override
	public String requestId() {
		return this.call.requestId();
	}

	@Override
	public @Nullable String traceId() {
		String traced = this.call.observer().traceId();
		String parent = (traced == null) ? this.call.inbound().headers().get(TRACEPARENT) : null;
		return (parent != null && TRACEPARENT_FORM.matcher(parent).lookingAt()) ? parent.substring(3, 35) : traced;
	}

	@Override
	public @Nullable String spanId() {
		return this.call.observer().spanId();
	}

	@Override
	public String upstream() {
		String chosen = (this.request.chosenUpstream() instanceof PolicyUpstream own) ? own.describe()
				: this.call.chosenUpstream();
		return (chosen != null) ? chosen : route().upstream();
	}

	@Override
	public @Nullable String upstreamKey() {
		Upstream chosen = this.request.chosenUpstream();
		return (chosen != null) ? route().keyOf(chosen) : null;
	}

	@Override
	public @Nullable String clientIp() {
		return this.call.client().ip();
	}

	@Override
	public @Nullable InetAddress clientAddress() {
		return this.call.client().address();
	}

	@Override
	public boolean isFromTrustedProxy() {
		return this.call.client().isTrusted();
	}

	@Override
	public @Nullable Identity identity() {
		return this.call.identity();
	}

	@Override
	public void identity(Identity identity) {
		this.call.identity(identity);
	}

	@Override
	public @Nullable Object attribute(String name) {
		return this.call.attribute(name);
	}

	@Override
	public void attribute(String name, @Nullable Object value) {
		this.call.attribute(name, value);
	}

	@Override
	public Exchange fork() {
		return new Exchange(this.call, this.lifetime, new DefaultGatewayRequest(this.request));
	}

	@Override
	public void background(Mono<?> work) {
		this.lifetime.background(work);
	}

	@Override
	public boolean detach(Function<GatewayExchange, Mono<?>> work) {
		BackgroundWork background = this.call.services().background();
		if (!background.reserve()) {
			return false;
		}
		ExchangeLifetime own = new ExchangeLifetime(this.call.services());
		own.onClosed(this.lifetime.join());
		Exchange detached = new Exchange(this.call, own, new DefaultGatewayRequest(this.request));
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
		return this.call.observer().isDebugging();
	}

	@Override
	public boolean isDebugGranted(GatewayResponse response) {
		return this.call.observer().isDebugGranted(response);
	}

	@Override
	public void debug(String header, Object value) {
		this.call.observer().debug(header, value);
	}

	@Override
	public void trace(String policyName, String action, Map<String, ?> data) {
		this.call.observer().trace(policyName, action, data);
	}

	@Override
	public Timings timings() {
		return this.call.observer();
	}

	@Override
	public ServerWebExchange serverExchange() {
		return this.call.inbound().exchange();
	}

	@Override
	public Mono<GatewayResponse> applyFilter(WebFilter filter, PolicyChain chain) {
		return WebFilterBridge.apply(filter, this, chain);
	}

}
