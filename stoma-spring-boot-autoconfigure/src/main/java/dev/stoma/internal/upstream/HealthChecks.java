package dev.stoma.internal.upstream;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

import dev.stoma.GatewayResponse;
import dev.stoma.internal.proxy.ProxyClient;
import dev.stoma.internal.proxy.ProxyFailure;
import dev.stoma.internal.proxy.UpstreamCall;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.options.UpstreamOptions;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.WebClient;

/** Active health checks: a GET to each address at intervals. Any 2xx passes. */
final class HealthChecks implements AutoCloseable {

	private final Disposable running;

	/**
	 * @param application the upstream's {@code web-client}, if it has one
	 */
	HealthChecks(List<Target> targets, UpstreamOptions.HealthCheck check, String path,
			@Nullable WebClient application) {
		this.running = Flux.fromIterable(targets)
			.flatMap((target) -> watch(target, check,
					Mono.defer(() -> (application != null) ? statusThrough(application, target, path)
							: status(target, path, check.timeout))),
					targets.size())
			.subscribe();
	}

	private static Flux<?> watch(Target target, UpstreamOptions.HealthCheck check, Mono<Integer> status) {
		// Consecutive passes if positive, consecutive failures if negative.
		AtomicLong streak = new AtomicLong();
		return Flux.interval(Duration.ZERO, check.interval)
			.onBackpressureDrop()
			.concatMap((tick) -> probe(status, check.timeout), 0)
			.doOnNext((passed) -> {
				long count = streak.updateAndGet((last) -> passed ? Math.max(last, 0) + 1 : Math.min(last, 0) - 1);
				if (count >= check.healthyAfter || -count >= check.unhealthyAfter) {
					target.healthy(passed);
				}
			});
	}

	private static Mono<Integer> status(Target target, String path, Duration timeout) {
		HttpHeaders headers = new DefaultHttpHeaders().set(HttpHeaderNames.HOST, target.hostHeader);
		return ProxyClient
			.send(new UpstreamCall(target.pool, "GET", path, headers, Payload.EMPTY, timeout, null), target.origin)
			.doOnNext(GatewayResponse::discard)
			.map(GatewayResponse::status);
	}

	private static Mono<Integer> statusThrough(WebClient application, Target target, String path) {
		return application.get().uri(URI.create(target.url.origin() + path)).headers((headers) -> {
			if (!target.named.equals(target.url)) {
				headers.set("Host", target.named.authority());
			}
		}).exchangeToMono((response) -> Mono.just(response.statusCode().value()));
	}

	private static Mono<Boolean> probe(Mono<Integer> status, Duration timeout) {
		return status.map((code) -> code / 100 == 2)
			.timeout(timeout)
			// A full pool says nothing about the upstream's health.
			.onErrorResume((error) -> (ProxyClient.cause(error) instanceof ProxyFailure failure
					&& failure.kind() == ProxyFailure.Kind.BUSY) ? Mono.empty() : Mono.just(false));
	}

	@Override
	public void close() {
		this.running.dispose();
	}

}
