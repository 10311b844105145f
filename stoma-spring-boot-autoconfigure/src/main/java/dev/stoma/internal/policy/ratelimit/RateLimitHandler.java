package dev.stoma.internal.policy.ratelimit;

import java.net.Inet6Address;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.ToLongFunction;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.Digests;
import dev.stoma.spi.Guard;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Runs {@code rate-limit}. */
public final class RateLimitHandler implements Guard {

	private static final String LIMIT = "x-ratelimit-limit";

	private static final String REMAINING = "x-ratelimit-remaining";

	private static final String RESET = "x-ratelimit-reset";

	/** The attribute that tells an inner limit's headers from an upstream's. */
	private static final String REPORTED = "ratelimit.remaining";

	private static final int MAX_PLAIN_KEY = 64;

	/** Stands for the answer of a store that gave none. */
	private static final Allowance UNKNOWN = Allowance.granted(0, Duration.ZERO);

	private final StoreGuard guard;

	private final RateLimitStore store;

	private final Quota quota;

	private final String limit;

	private final @Nullable Function<GatewayExchange, String> key;

	private final ToLongFunction<GatewayExchange> cost;

	private final Responses responses;

	private final @Nullable LocalRateCounter local;

	public RateLimitHandler(RateLimitStore store, Quota quota, @Nullable Function<GatewayExchange, String> key,
			ToLongFunction<GatewayExchange> cost, Responses responses, Duration storeTimeout, Clock clock) {
		this.guard = StoreGuard.of("The rate-limit store", storeTimeout);
		this.store = store;
		this.local = (responses.onStoreError() == StoreFailure.LOCAL)
				? new LocalRateCounter(quota, clock, store.isShared()) : null;
		this.quota = quota;
		this.limit = Integer.toString(quota.max());
		this.key = key;
		this.cost = cost;
		this.responses = responses;
	}

	@Override
	public boolean controlsAccess() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		long cost = this.cost.applyAsLong(exchange);
		if (cost > this.quota.max()) {
			// No wait would help, so there is no Retry-After.
			return Mono.error(refusal());
		}
		String custom = (this.key != null) ? this.key.apply(exchange) : null;
		boolean byAddress = custom == null || custom.isBlank();
		String caller = (custom == null || byAddress) ? network(exchange) : custom;
		if (exchange.isDebugging()) {
			exchange.debug("x-stoma-ratelimit-key", caller);
			exchange.debug("x-stoma-ratelimit-window", seconds(this.quota.window()));
		}
		// Marked, so that nobody can use up an address's quota by sending it as a key.
		String marked = byAddress ? caller : "=" + caller;
		String stored = (this.store.isShared() || marked.length() > MAX_PLAIN_KEY) ? Digests.sha256Hex(marked) : marked;
		Mono<Allowance> answer = this.guard.call(() -> (cost == 1) ? this.store.take(this.quota, stored)
				: this.store.take(this.quota, stored, (int) cost));
		return ((this.local != null) ? this.local.withFallback(stored, (int) cost, answer) : answer)
			.onErrorReturn(UNKNOWN)
			.defaultIfEmpty(UNKNOWN)
			.flatMap((allowance) -> proceed(exchange, chain, allowance));
	}

	/** Passes or refuses a request that has been counted. */
	public Mono<GatewayResponse> proceed(GatewayExchange exchange, PolicyChain chain, Allowance allowance) {
		if (allowance == UNKNOWN) {
			return (this.responses.onStoreError() == StoreFailure.ALLOW) ? chain.next(exchange) : Mono
				.error(new GatewayException(503, "rate_limit_unavailable", "The rate limit cannot be checked now"));
		}
		if (allowance.isGranted()) {
			return this.responses.headers()
					? chain.next(exchange).map((response) -> report(exchange, response, allowance))
					: chain.next(exchange);
		}
		GatewayException refusal = refusal();
		if (this.responses.headers()) {
			exchange.attribute(REPORTED, 0);
			refusal = refusal.header(LIMIT, this.limit)
				.header(REMAINING, "0")
				.header(RESET, seconds(allowance.reset()));
		}
		return Mono.error(refusal.header("retry-after", seconds(allowance.retryAfter())));
	}

	private GatewayException refusal() {
		return new GatewayException(this.responses.status(), "rate_limited", this.responses.message());
	}

	public GatewayResponse report(GatewayExchange exchange, GatewayResponse response, Allowance allowance) {
		if (response.header(REMAINING) != null && exchange.attribute(REPORTED) instanceof Integer inner
				&& inner <= allowance.remaining()) {
			return response;
		}
		exchange.attribute(REPORTED, allowance.remaining());
		return response.header(LIMIT, this.limit)
			.header(REMAINING, Integer.toString(allowance.remaining()))
			.header(RESET, seconds(allowance.reset()));
	}

	/** An IPv4 address, or the /64 of an IPv6 one: a subscriber has the whole of it. */
	public static String network(GatewayExchange exchange) {
		String ip = exchange.clientIp();
		if (ip != null && ip.indexOf(':') >= 0 && exchange.clientAddress() instanceof Inet6Address address) {
			ByteBuffer groups = ByteBuffer.wrap(address.getAddress());
			return Integer.toHexString(groups.getChar()) + ":" + Integer.toHexString(groups.getChar()) + ":"
					+ Integer.toHexString(groups.getChar()) + ":" + Integer.toHexString(groups.getChar()) + "::/64";
		}
		return (ip != null) ? ip : "unknown";
	}

	private static String seconds(Duration time) {
		return Long.toString(Math.max(1, (time.toMillis() + 999) / 1000));
	}

	/** What clients are told: whether of their quota, and how they are refused. */
	public record Responses(boolean headers, int status, String message, StoreFailure onStoreError) {
	}

	/** What becomes of a request when the store gives no answer. */
	public enum StoreFailure {

		ALLOW, DENY, LOCAL

	}

}
