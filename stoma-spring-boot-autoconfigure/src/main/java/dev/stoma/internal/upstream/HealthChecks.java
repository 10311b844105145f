package dev.stoma.internal.upstream;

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
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Active health checks: a GET to each address at intervals. Any 2xx passes. */
final class HealthChecks implements AutoCloseable {

	private final Disposable running;

	HealthChecks(List<Target> targets, UpstreamOptions.HealthCheck check, String path) {
		this.running = Flux.fromIterable(targets)
			.flatMap((target) -> watch(target, check, path), targets.size())
			.subscribe();
	}

	private static Flux<?> watch(Target target, UpstreamOptions.HealthCheck check, String path) {
		// Consecutive passes if positive, consecutive failures if negative.
		AtomicLong streak = new AtomicLong();
		return Flux.interval(Duration.ZERO, check.interval)
			.onBackpressureDrop()
			.concatMap((tick) -> probe(target, path, check.timeout), 0)
			.doOnNext((passed) -> {
				long count = streak.updateAndGet((last) -> passed ? Math.max(last, 0) + 1 : Math.min(last, 0) - 1);
				if (count >= check.healthyAfter || -count >= check.unhealthyAfter) {
					target.healthy(passed);
				}
			});
	}

	private static Mono<Boolean> probe(Target target, String path, Duration timeout) {
		HttpHeaders headers = new DefaultHttpHeaders().set(HttpHeaderNames.HOST, target.hostHeader);
		return ProxyClient
			.send(new UpstreamCall(target.pool, "GET", path, headers, Payload.EMPTY, timeout, null), target.origin)
			.doOnNext(GatewayResponse::discard)
			.map((response) -> response.status() / 100 == 2)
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
