package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.spi.StoreGuard;
import dev.stoma.store.CacheFilter;
import dev.stoma.store.CacheKey;
import dev.stoma.store.CacheStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/** Decides for each request whether to answer it, make it wait for another, or fetch. */
public final class CacheHandler implements Policy {

	private static final CacheLookup STORE_DOWN = new CacheLookup(CacheKey.of("", "", ""), null, null, "uri-miss");

	private final CacheServices cache;

	private final CachedRoute route;

	private CacheHandler(CacheServices cache, CachedRoute route) {
		this.cache = cache;
		this.route = route;
	}

	/** Opens the policy's region of the store. */
	public static Policy assemble(PolicyContext context, CacheSettings settings, DataSize maxSize,
			String statusHeader) {
		CacheStore store = context.bean(CacheStore.class);
		CacheStore.Region region = store.region(context.id(), maxSize);
		context.onClose(region);
		StoreGuard guard = StoreGuard.of("The cache store", context.storeTimeout());
		return of(new CacheServices(settings, context.clock(), new CacheEntries(region, guard, settings.defaults()),
				new Invalidation(store, guard), new CollapsedFetches(context.clock()),
				new CacheResponses(context.name(), statusHeader), new BufferBudget(maxSize.toBytes(), Duration.ZERO)));
	}

	/**
	 * A policy that caches once it is fitted to a route, without which no key is safe.
	 */
	private static Policy of(CacheServices cache) {
		AtomicBoolean warned = new AtomicBoolean();
		return new Policy() {

			@Override
			public Policy forRoute(RouteContext context) {
				return new CacheHandler(cache, new CachedRoute(context));
			}

			@Override
			public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
				if (!warned.getAndSet(true)) {
					LoggerFactory.getLogger("dev.stoma.policy.cache.CachePolicy")
						.warn("Nothing is cached on route '{}': the policy that calls the cache must pass forRoute on to it",
								exchange.route().id());
				}
				return chain.next(exchange);
			}

		};
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Mono<GatewayResponse> reply = handle(exchange, chain);
		return exchange.isDebugging() ? reply.doOnNext((response) -> this.cache.replies().explain(exchange, response))
				: reply;
	}

	private Mono<GatewayResponse> handle(GatewayExchange exchange, PolicyChain chain) {
		GatewayRequest request = exchange.request();
		if (!this.cache.settings().methods().contains(request.method())) {
			return pass(exchange, chain, "method", Invalidation.isUnsafe(request.method()));
		}
		if (CacheRequest.isOpaque(request)) {
			return pass(exchange, chain, "bypass", Invalidation.isUnsafe(request.method()));
		}
		if (CacheRequest.isRetrieval(request)) {
			// Some clients send a chunked body that turns out to be empty.
			return request.body().isEmpty() ? lookUp(exchange, chain, "") : request.body()
				.buffer(DataSize.ofBytes(0))
				.flatMap((empty) -> empty ? lookUp(exchange, chain, "") : pass(exchange, chain, "bypass", false));
		}
		DataSize limit = DataSize.ofBytes(this.cache.settings().maxEntrySize());
		return request.body()
			.buffer(limit)
			.flatMap((fits) -> fits
					? request.body().rawBytes(limit).flatMap((body) -> lookUp(exchange, chain, digest(request, body)))
					: pass(exchange, chain, "bypass", false));
	}

	private static String digest(GatewayRequest request, byte[] body) {
		return HexFormat.of().formatHex(Digests.sha256(body)) + request.headers("content-type")
				+ request.headers("content-encoding");
	}

	/** Forwards a request whose response is not stored, though it may purge others. */
	private Mono<GatewayResponse> pass(GatewayExchange exchange, PolicyChain chain, String reason,
			boolean invalidates) {
		return chain.next(exchange).flatMap((response) -> {
			List<CacheFilter> obsolete = new ArrayList<>(Invalidation.expiredBy(response));
			if (invalidates) {
				GatewayRequest original = exchange.originalRequest();
				obsolete.addAll(Invalidation.changedBy(original,
						CacheKeys.target(original, this.route.credentialNames()), response));
			}
			this.cache.replies().forward(response, CacheStatus.SKIP, "fwd=" + reason);
			return this.cache.invalidation().purge(obsolete).thenReturn(response);
		});
	}

	private Mono<GatewayResponse> lookUp(GatewayExchange exchange, PolicyChain chain, String bodyDigest) {
		String reuseKey = this.route.reuseKey(exchange, CacheRequest.owner(exchange, this.cache.settings()) != null);
		if (reuseKey == null) {
			return pass(exchange, chain, "bypass", false);
		}
		CacheRequest request = new CacheRequest(exchange, this.cache.settings(), this.route, reuseKey, bodyDigest);
		if (exchange.isDebugging()) {
			exchange.debug("x-stoma-cache-key", request.key().key());
		}
		return this.cache.entries()
			.find(request)
			.onErrorReturn(STORE_DOWN)
			.flatMap((lookup) -> answer(request, lookup, chain));
	}

	private Mono<GatewayResponse> answer(CacheRequest request, CacheLookup lookup, PolicyChain chain) {
		StoredResponse stored = lookup.stored();
		long now = this.cache.clock().millis();
		ReuseDecision reuse = (stored != null) ? ReuseDecision.of(request.control(), stored.freshness(), now)
				: ReuseDecision.AFTER_VALIDATION;
		if (stored != null && reuse != ReuseDecision.AFTER_VALIDATION) {
			if (reuse == ReuseDecision.STALE_WHILE_REFRESHED) {
				refresh(request, lookup, chain);
			}
			CacheResponses.explain(request.exchange(), stored.freshness(), now);
			return Mono.just(this.cache.replies().hit(request, stored, now));
		}
		if (request.control().has("only-if-cached")) {
			return Mono.error(this.cache.replies().notCached());
		}
		if (lookup == STORE_DOWN) {
			return pass(request.exchange(), chain, lookup.missReason(), false).doOnNext(
					(response) -> Vary.add(MessageParts.of(response).headers(), this.cache.settings().varyHeaders()));
		}
		return share(request, lookup, chain);
	}

	private Mono<GatewayResponse> share(CacheRequest request, CacheLookup lookup, PolicyChain chain) {
		CollapsedFetches collapsedFetches = this.cache.collapsedFetches();
		CallerKind caller = request.caller();
		Mono<GatewayResponse> alone = Mono
			.defer(() -> new CacheFetch(this.cache, request, lookup, chain, null).attached());
		if (ReuseDecision.demandsValidation(request.control()) || request.needsUpstream()
				|| collapsedFetches.isUncollapsible(lookup.key(), caller)) {
			return alone;
		}
		CollapsedFetches.SharedFetch sharedFetch = mayLead(request, lookup)
				? collapsedFetches.start(lookup.key(), caller) : null;
		if (sharedFetch != null) {
			return new CacheFetch(this.cache, request, lookup, chain, sharedFetch).detached();
		}
		return collapsedFetches.await(lookup.key(), caller)
			.mapNotNull((result) -> collapsed(request, lookup, result))
			.switchIfEmpty(alone);
	}

	/** Whether the request's own fetch can be expected to store something. */
	private static boolean mayLead(CacheRequest request, CacheLookup lookup) {
		boolean validates = lookup.stored() != null && lookup.stored().head().hasValidator();
		return !request.isHead() && !request.hasRange() && !request.control().has("no-store")
				&& (validates || !request.isConditional());
	}

	private @Nullable GatewayResponse collapsed(CacheRequest request, CacheLookup lookup,
			CollapsedFetches.Result result) {
		StoredResponse stored = result.stored();
		long now = this.cache.clock().millis();
		if (!result.isVariantFor(request) || !request.fits(stored) || !request.caller().mayShare(stored.freshness())
				|| ReuseDecision.of(request.control(), stored.freshness(), now) == ReuseDecision.AFTER_VALIDATION) {
			return null;
		}
		CacheResponses.explain(request.exchange(), stored.freshness(), now);
		return this.cache.replies()
			.reuse(request, stored, now, result.revalidated() ? CacheStatus.REVALIDATED : CacheStatus.MISS, "fwd="
					+ lookup.reason(now) + (result.revalidated() ? "; fwd-status=304" : "; stored") + "; collapsed");
	}

	private void refresh(CacheRequest request, CacheLookup lookup, PolicyChain chain) {
		if (request.control().has("no-store") || request.control().has("only-if-cached")) {
			return;
		}
		// One for each key, whoever asks.
		CollapsedFetches.SharedFetch sharedFetch = this.cache.collapsedFetches().start(lookup.key(), CallerKind.PLAIN);
		if (sharedFetch != null) {
			new CacheFetch(this.cache, request, lookup, chain, sharedFetch).inBackground();
		}
	}

}
