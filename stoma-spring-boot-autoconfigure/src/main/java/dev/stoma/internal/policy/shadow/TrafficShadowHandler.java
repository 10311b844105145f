package dev.stoma.internal.policy.shadow;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.body.Payload;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;
import dev.stoma.internal.support.message.MessageParts;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Runs {@code traffic-shadow}: picks requests and makes their copies.
 *
 * @param sample which requests are copied
 * @param target where copies go
 * @param bodyLimit the largest body, or null if copies have none
 * @param secrets the headers and parameters that copies lose; empty to keep all
 */
public record TrafficShadowHandler(Sample sample, ShadowTarget target, @Nullable DataSize bodyLimit,
		Set<String> secrets) implements Policy {

	@Override
	public Policy forRoute(RouteContext context) {
		if (this.secrets.isEmpty()) {
			return this;
		}
		Set<String> all = new HashSet<>(this.secrets);
		all.addAll(context.credentials());
		return new TrafficShadowHandler(this.sample, this.target, this.bodyLimit, all);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		if (!this.sample.takes(exchange)) {
			return chain.next(exchange);
		}
		DataSize limit = this.bodyLimit;
		Payload payload = MessageParts.of(exchange.request()).payload();
		if (limit != null && payload.length() > limit.toBytes()) {
			this.target.dropped().report(exchange, DroppedCopies.Reason.TOO_LARGE);
		}
		else if (this.target.admit(exchange)) {
			GatewayExchange copy = exchange.fork();
			prepareCopy(copy.request());
			if (limit != null && payload.bytes() == null) {
				return new ShadowBodyCopier(copy, this.target, limit, payload.account()).watch(exchange, chain);
			}
			this.target.send(copy);
		}
		return chain.next(exchange);
	}

	private void prepareCopy(GatewayRequest copy) {
		copy.header("x-shadow-request", "true").removeHeader("Expect");
		MessageParts.of(copy).trailers(null);
		if (this.bodyLimit == null && !copy.body().isEmpty()) {
			copy.body().clear();
		}
		this.secrets.forEach((name) -> HeaderText.removeAnySpelling(MessageParts.of(copy).headers(), name));
		String query = copy.rawQuery();
		if (query != null) {
			Stream.of(query.split("&", -1))
				.map((pair) -> Percent.decode(pair.split("=", 2)[0], true))
				.filter((name) -> this.secrets.contains(name.toLowerCase(Locale.ROOT)))
				.distinct()
				.forEach(copy::removeQuery);
		}
		// Runs last, so it undoes what outer policies arranged for the real upstream.
		copy.beforeSend((address, headers) -> {
			headers.set("Host", address.getRawAuthority());
			this.secrets.forEach((name) -> headers.put(name, List.of()));
		});
	}

	/**
	 * Which requests are copied.
	 *
	 * @param methods their methods
	 * @param percentage their share
	 * @param mark the attribute that keeps a retry from being sampled again
	 */
	public record Sample(Set<String> methods, double percentage, String mark) {

		boolean takes(GatewayExchange exchange) {
			GatewayRequest request = exchange.request();
			if (!this.methods.contains(request.method()) || request.isUpgrade()
					|| exchange.attribute(this.mark) != null) {
				return false;
			}
			exchange.attribute(this.mark, true);
			return ThreadLocalRandom.current().nextDouble(100) < this.percentage;
		}

	}

}
