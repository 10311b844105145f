package dev.stoma.internal.upstream;

import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.internal.exchange.ClientOrigin;
import dev.stoma.internal.exchange.DefaultGatewayRequest;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.proxy.ProxyClient;
import dev.stoma.internal.proxy.ProxyFailure;
import dev.stoma.internal.proxy.UpstreamCall;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.internal.support.options.UpstreamOptions;
import io.netty.handler.codec.http.HttpHeaderNames;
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

	private final Clock clock;

	private final boolean preserveHost;

	private final boolean rewriteLocation;

	private final Duration responseTimeout;

	HttpUpstream(List<UpstreamUrl> urls, @Nullable Target onlyTarget, Targets targets, RequestRewrite rewrite,
			UpstreamOptions options, Clock clock) {
		this.urls = urls;
		this.onlyTarget = onlyTarget;
		this.targets = targets;
		this.rewrite = rewrite;
		this.clock = clock;
		this.preserveHost = Boolean.TRUE.equals(options.preserveHost);
		this.rewriteLocation = !Boolean.FALSE.equals(options.rewriteLocation);
		this.responseTimeout = HttpUpstreams.responseTimeout(options);
	}

	@Override
	public Mono<GatewayResponse> send(GatewayExchange exchange) {
		Exchange own = Exchange.of(exchange);
		if (this.onlyTarget == null) {
			return balance(own, Set.of(),
					() -> new GatewayException(503, "upstream_unavailable", "The upstream has no instance")
						.header("Retry-After", "1")
						.asUpstreamFailure());
		}
		return attempt(own, this.onlyTarget, (call, error) -> Mono.error(call.explain(error)));
	}

	private Mono<GatewayResponse> balance(Exchange exchange, Set<Target> refused, Supplier<Throwable> noneLeft) {
		return this.targets.choose(exchange, refused).switchIfEmpty(Mono.error(noneLeft)).flatMap((target) -> {
			AtomicBoolean counted = new AtomicBoolean(true);
			Runnable uncount = () -> target.inFlight.addAndGet(counted.getAndSet(false) ? -1 : 0);
			Mono<GatewayResponse> attempt = attempt(exchange, target, (call, error) -> {
				uncount.run();
				Throwable explained = call.explain(error);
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

	private Mono<GatewayResponse> attempt(Exchange exchange, Target target,
			BiFunction<UpstreamCall, Throwable, Mono<GatewayResponse>> onFailure) {
		DefaultGatewayRequest request = exchange.request();
		String stripped = this.rewrite.stripped(request.path());
		String path = pathAndQuery(target.url, request, stripped);
		HttpHeaders headers = RequestFraming.withHostFirst(MessageParts.of(request).headers(),
				(this.preserveHost || request.isHostPreserved()) ? request.authority() : target.hostHeader);
		this.rewrite.editHeaders(exchange, headers, stripped != null);
		RequestFraming.setFramingHeaders(headers, MessageParts.of(request).payload().length());
		if (request.hasSendHooks()) {
			request.runSendHooks(URI.create(target.url.origin() + path), headers);
			RequestFraming.setFramingHeaders(headers, MessageParts.of(request).payload().length());
		}
		RequestFraming.addConnectionHeaders(headers, exchange, target.pool.origin().http2());
		Duration allowed = request.allowedResponseTime();
		UpstreamCall call = new UpstreamCall(target.pool, request.method(), path, headers,
				MessageParts.of(request).payload(),
				(allowed.compareTo(this.responseTimeout) > 0) ? allowed : this.responseTimeout, exchange);
		return ProxyClient.send(call, target.origin).map((response) -> {
			target.answered();
			String location = this.rewriteLocation ? MessageParts.of(response).headers().get(HttpHeaderNames.LOCATION)
					: null;
			if (location != null) {
				PublicPaths paths = new PublicPaths(target.url.basePath(), request.publicPrefix(),
						(stripped != null) ? this.rewrite.prefix() : "", headers.get(ClientOrigin.PREFIX, ""));
				String mapped = LocationRewriter.toPublic(location, target.named, request, paths);
				if (mapped.equals(location) && !target.named.equals(target.url)) {
					mapped = LocationRewriter.toPublic(location, target.url, request, paths);
				}
				return mapped.equals(location) ? response : response.header("Location", mapped);
			}
			return response;
		}).onErrorResume((error) -> onFailure.apply(call, ProxyClient.cause(error)));
	}

	private String pathAndQuery(UpstreamUrl url, GatewayRequest request, @Nullable String stripped) {
		String path = this.rewrite.path(request.path(), stripped);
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
		return url.origin() + pathAndQuery(url, request, this.rewrite.stripped(request.path()));
	}

}
