package dev.stoma.internal.upstream;

import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.proxy.CapturedRequest;
import dev.stoma.internal.proxy.PoolCache;
import dev.stoma.internal.proxy.UpstreamCall;
import dev.stoma.internal.proxy.WireResponse;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.SpringHeaders;
import io.micrometer.observation.ObservationRegistry;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpResponse;
import org.springframework.util.Assert;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.reactive.function.client.ClientRequestObservationConvention;
import org.springframework.web.reactive.function.client.DefaultClientRequestObservationConvention;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * The client for key sets, discovery, introspection, callouts and probes. It connects as
 * upstreams do, on connections of its own. Policies keep it across reloads, so it is the
 * connection options that change.
 */
public final class SideCallClient implements AutoCloseable {

	/** Only a last resort: each caller sets a limit of its own. */
	private static final Duration RESPONSE_TIMEOUT = Duration.ofHours(1);

	private static final Set<HttpMethod> WITH_BODY = Set.of(HttpMethod.POST, HttpMethod.PUT, HttpMethod.PATCH);

	private final PoolCache pools = new PoolCache();

	private final boolean dryRun = DryRun.isActive();

	private final SingletonSupplier<WebClient> client;

	private volatile @Nullable ConnectionOptions options;

	public SideCallClient(BeanFactory beans) {
		this.client = SingletonSupplier.of(() -> WebClient.builder()
			.clientConnector(this::connect)
			.observationRegistry(
					beans.getBeanProvider(ObservationRegistry.class).getIfUnique(() -> ObservationRegistry.NOOP))
			.observationConvention(
					new SideCallConvention(beans.getBeanProvider(ClientRequestObservationConvention.class)
						.getIfUnique(DefaultClientRequestObservationConvention::new)))
			.build());
	}

	public WebClient webClient() {
		return this.client.obtain();
	}

	/** Sets the options of the calls from now on. */
	public void configure(ConnectionOptions next) {
		if (!next.equals(this.options)) {
			this.options = next;
			this.pools.close();
		}
	}

	private Mono<ClientHttpResponse> connect(HttpMethod method, URI uri,
			Function<? super ClientHttpRequest, Mono<Void>> writer) {
		return Mono.defer(() -> {
			Assert.state(!this.dryRun, "No call is made while the configuration is being checked");
			UpstreamUrl server = UpstreamUrl.serverOf(uri);
			AtomicReference<@Nullable UpstreamCall> made = new AtomicReference<>();
			return this.pools.get(Objects.requireNonNull(this.options).origin(server))
				.flatMap((pool) -> CapturedRequest.capture(method, uri, writer,
						(request) -> request.payload(Payload.EMPTY.account()).flatMap((body) -> {
							UpstreamCall call = new UpstreamCall(pool, method.name(), UpstreamUrl.targetOf(uri),
									headers(request, server, body), body, RESPONSE_TIMEOUT, null);
							made.set(call);
							return call.send();
						})))
				.doOnCancel(() -> Optional.ofNullable(made.get()).ifPresent(UpstreamCall::discardIfUnread))
				.doOnDiscard(GatewayResponse.class, GatewayResponse::discard)
				.map(WireResponse::new);
		});
	}

	private static HttpHeaders headers(CapturedRequest request, UpstreamUrl server, Payload body) {
		HttpHeaders written = SpringHeaders.toWire(request.getHeaders());
		request.addCookiesTo(written);
		HttpHeaders headers = RequestFraming.withHostFirst(written,
				written.get(HttpHeaderNames.HOST, server.authority()));
		// Some providers' firewalls refuse a request without these.
		if (!headers.contains(HttpHeaderNames.USER_AGENT)) {
			headers.set("User-Agent", "Stoma");
		}
		if (!headers.contains(HttpHeaderNames.ACCEPT)) {
			headers.set("Accept", "*/*");
		}
		if (WITH_BODY.contains(request.getMethod())) {
			headers.set("Content-Length", "0");
		}
		RequestFraming.setFramingHeaders(headers, body.length());
		return headers;
	}

	@Override
	public void close() {
		this.pools.close();
	}

}
