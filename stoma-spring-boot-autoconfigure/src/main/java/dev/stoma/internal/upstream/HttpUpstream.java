package dev.stoma.internal.upstream;

import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.DefaultGatewayRequest;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.proxy.ProxyClient;
import dev.stoma.internal.proxy.ProxyFailure;
import dev.stoma.internal.proxy.UpstreamCall;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.options.UpstreamOptions;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Forwards requests over HTTP, to one address or to one of several.
 */
final class HttpUpstream implements AssembledUpstream {

	private final List<UpstreamUrl> urls;

	private final @Nullable Target onlyTarget;

	private final Targets targets;

	private final RequestRewrite rewrite;

	private final @Nullable UpstreamFilters filters;

	private final Clock clock;

	private final boolean preserveHost;

	private final ResponseRewrite responseRewrite;

	private final @Nullable Boolean interimResponses;

	private final List<String> upgrades;

	private final Duration responseTimeout;

	HttpUpstream(List<UpstreamUrl> urls, @Nullable Target onlyTarget, Targets targets, RequestRewrite rewrite,
			@Nullable UpstreamFilters filters, UpstreamOptions options, Clock clock) {
		this.filters = filters;
		this.urls = urls;
		this.onlyTarget = onlyTarget;
		this.targets = targets;
		this.rewrite = rewrite;
		this.clock = clock;
		this.preserveHost = Boolean.TRUE.equals(options.preserveHost);
		this.responseRewrite = new ResponseRewrite(options);
		this.interimResponses = options.interimResponses;
		this.upgrades = Objects.requireNonNullElse(options.upgrades, List.of());
		this.responseTimeout = HttpUpstreams.responseTimeout(options);
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		Exchange own = Exchange.of(exchange);
		GatewayResponse lastHop = MaxForwards.finalAnswer(own);
		if (lastHop != null) {
			return Mono.just(lastHop);
		}
		if (this.filters != null) {
			// There is no telling which headers a filter sets or removes.
			MessageParts.of(own.request()).hideTrailers();
		}
		return (this.filters == null) ? dispatch(own)
				: UpstreamFilters.bufferIfSmall(own.request()).then(Mono.defer(() -> dispatch(own)));
	}

	private Mono<GatewayResponse> dispatch(Exchange own) {
		Target only = this.onlyTarget;
		if (only == null) {
			return balance(own, Set.of(),
					() -> new GatewayException(503, "upstream_unavailable", "The upstream has no instance")
						.header("Retry-After", "1")
						.asUpstreamFailure());
		}

		return attempt(own, only, (error) -> {
			if (error instanceof ProxyFailure failure && failure.kind() == ProxyFailure.Kind.UNREACHABLE) {
				// With nowhere else to go, this only shows in the address's status.
				only.refused(this.clock.millis());
			}
			return Mono.error(only.pool.explain(error, own));
		});
	}

	private Mono<GatewayResponse> balance(Exchange exchange, Set<Target> refused, Supplier<Throwable> noneLeft) {
		return this.targets.choose(exchange, refused).switchIfEmpty(Mono.error(noneLeft)).flatMap((choice) -> {
			Target target = choice.target();
			AtomicBoolean counted = new AtomicBoolean(true);
			Runnable uncount = () -> target.inFlight.addAndGet(counted.getAndSet(false) ? -1 : 0);
			Mono<GatewayResponse> attempt = attempt(exchange, choice, (error) -> {
				uncount.run();
				Throwable explained = target.pool.explain(error, exchange);
				if (!(error instanceof ProxyFailure failure) || !failure.isUnsent()) {
					return Mono.error(explained);
				}
				if (failure.kind() == ProxyFailure.Kind.UNREACHABLE) {
					target.refused(this.clock.millis());
				}
				Set<Target> all = new HashSet<>(refused);
				all.add(target);
				return balance(exchange, all, () -> explained);
			});
			target.inFlight.incrementAndGet();
			return attempt.doOnCancel(uncount).doOnNext((response) -> response.onEnd((signal) -> uncount.run()));
		});
	}

	private Mono<GatewayResponse> attempt(Exchange exchange, Choice choice,
			Function<Throwable, Mono<GatewayResponse>> onFailure) {
		Target target = choice.target();
		DefaultGatewayRequest request = exchange.request();
		String stripped = this.rewrite.stripped(request.path());
		String path = pathAndQuery(target.url, exchange, stripped);
		HttpHeaders headers = RequestFraming.withHostFirst(MessageParts.of(request).headers(),
				(this.preserveHost || request.isHostPreserved()) ? request.authority() : target.hostHeader);
		this.rewrite.editHeaders(exchange, headers, stripped != null);
		choice.editHeaders(headers);
		MaxForwards.decrement(request.method(), headers);
		RequestFraming.setFramingHeaders(headers, RequestFraming.framedLength(MessageParts.of(request)));
		if (target.pool.origin().http2()) {
			exchange.shared().inbound().spareGrpcUpload();
		}
		Duration allowed = request.allowedResponseTime();
		Duration timeout = (allowed.compareTo(this.responseTimeout) > 0) ? allowed : this.responseTimeout;
		Mono<GatewayResponse> sending = (this.filters == null) ? sendDirectly(exchange, target, path, headers, timeout)
				: this.filters
					.send(new FilteredCall(this.filters, exchange, target, path, headers, timeout, this.upgrades));
		// Rewritten first, so that a balancer's own cookie is left alone.
		return choice.observe(sending.map((response) -> {
			target.answered();
			this.responseRewrite.apply(response, target, request, (stripped != null) ? this.rewrite.prefix() : "",
					headers);
			return response;
		})).onErrorResume((error) -> onFailure.apply(ProxyClient.cause(error)));
	}

	private Mono<GatewayResponse> sendDirectly(Exchange exchange, Target target, String path, HttpHeaders headers,
			Duration timeout) {
		DefaultGatewayRequest request = exchange.request();
		if (request.hasSendHooks()) {
			request.runSendHooks(URI.create(target.url.origin() + path), headers);
			RequestFraming.setFramingHeaders(headers, RequestFraming.framedLength(MessageParts.of(request)));
		}
		RequestFraming.addConnectionHeaders(headers, exchange, target.pool.origin().http2(), this.upgrades);
		UpstreamCall call = new UpstreamCall(target.pool, request.method(), path, headers,
				MessageParts.of(request).payload(), timeout, exchange);
		if (!Boolean.FALSE.equals(this.interimResponses)) {
			call.relayInterimResponses(this.interimResponses != null);
		}
		return ProxyClient.send(call, target.origin);
	}

	private String pathAndQuery(UpstreamUrl url, Exchange exchange, @Nullable String stripped) {
		GatewayRequest request = exchange.request();
		String path = this.rewrite.path(exchange, stripped);
		path = !url.basePath().isEmpty() ? url.basePath() + path : path.isEmpty() ? "/" : path;
		return (request.rawQuery() != null) ? path + "?" + request.rawQuery() : path;
	}

	@Override
	public String describe() {
		return this.urls.stream().map(UpstreamUrl::toString).collect(Collectors.joining(", "));
	}

	@Override
	public String target(GatewayExchange exchange) {
		GatewayRequest request = exchange.request();
		UpstreamUrl url = this.urls.get(0);
		return url.origin() + pathAndQuery(url, Exchange.of(exchange), this.rewrite.stripped(request.path()));
	}

	@Override
	public List<AddressStatus> addresses() {
		return this.targets.all().stream().map(Target::status).toList();
	}

}
