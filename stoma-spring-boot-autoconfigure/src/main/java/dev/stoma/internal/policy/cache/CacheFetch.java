package dev.stoma.internal.policy.cache;

import java.time.Duration;
import java.util.List;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.support.message.MessageParts;
import dev.stoma.store.CacheFilter;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;

/** One trip to the upstream, and what its response means for the store and the client. */
final class CacheFetch {

	/** How long a fetch may go on with no client of its own. */
	private static final Duration UNATTENDED = Duration.ofSeconds(60);

	private static final long NO_MARK = Long.MIN_VALUE;

	private final CacheServices cache;

	private final CacheRequest request;

	private final CacheLookup lookup;

	private final PolicyChain chain;

	private final CollapsedFetches.@Nullable SharedFetch sharedFetch;

	private final String forwarded;

	private boolean background;

	private long mark = NO_MARK;

	private long requestTime;

	private GatewayRequest sent;

	private Mono<Void> recording = Mono.empty();

	CacheFetch(CacheServices cache, CacheRequest request, CacheLookup lookup, PolicyChain chain,
			CollapsedFetches.@Nullable SharedFetch sharedFetch) {
		this.cache = cache;
		this.request = request;
		this.lookup = lookup;
		this.chain = chain;
		this.sharedFetch = sharedFetch;
		this.sent = request.request();
		this.forwarded = "fwd=" + lookup.reason(cache.clock().millis());
	}

	/** Fetches for the client alone, and stops if it leaves. */
	Mono<GatewayResponse> attached() {
		return start(this.request.exchange());
	}

	/** Fetches for the client, and carries on for others if it leaves. */
	Mono<GatewayResponse> detached() {
		return Mono.create((client) -> {
			Sinks.Empty<Void> gone = Sinks.empty();
			this.request.exchange().onEnd((completion) -> gone.tryEmitEmpty());
			Sinks.Empty<Void> cancelled = Sinks.empty();
			Disposable.Composite onCancel = Disposables.composite(gone::tryEmitEmpty, cancelled::tryEmitEmpty);
			client.onCancel(onCancel);
			boolean started = detach(gone.asMono(), (own) -> start(own).doOnNext((response) -> {
				client.success(response);
				// In case the client had left already. Its exchange may end without
				// that: an outer cache's fetch does, once it has passed the response on.
				cancelled.asMono().subscribe(null, null, response::discard);
			}).doOnError(client::error).onErrorComplete().contextWrite(client.contextView()));
			if (!started) {
				onCancel
					.add(attached().subscribe(client::success, client::error, null, Context.of(client.contextView())));
			}
		});
	}

	/** Fetches for no client. */
	void inBackground() {
		this.background = true;
		detach(Mono.empty(), (own) -> {
			Validators
				.removeFrom(own.request().method(this.request.method()).removeHeader("range").removeHeader("if-range"));
			return start(own).doOnNext(GatewayResponse::discard);
		});
	}

	private boolean detach(Mono<Void> clientGone, Function<GatewayExchange, Mono<?>> work) {
		boolean started = this.request.exchange()
			.detach((own) -> Mono.defer(() -> work.apply(own))
				.then(Mono.defer(() -> this.recording))
				.takeUntilOther(clientGone.then(Mono.delay(UNATTENDED)))
				.doFinally((signal) -> complete(null)));
		if (!started) {
			complete(null);
		}
		return started;
	}

	private Mono<GatewayResponse> start(GatewayExchange exchange) {
		StoredResponse stored = this.lookup.stored();
		boolean validates = stored != null && stored.head().hasValidator()
				&& CacheRequest.isRetrieval(exchange.request());
		return this.cache.entries()
			.mark(this.lookup.key())
			.doOnNext((value) -> this.mark = value)
			.then(Mono.defer(() -> send(exchange, validates ? stored : null)));
	}

	private Mono<GatewayResponse> send(GatewayExchange exchange, @Nullable StoredResponse validated) {
		// On a fork, because the key and the variant must not see what inner policies
		// edit.
		GatewayExchange attempt = exchange.fork();
		if (validated != null) {
			Validators.askAbout(attempt.request(), validated.head());
		}
		this.sent = attempt.request();
		this.requestTime = this.cache.clock().millis();
		return this.chain.next(attempt).flatMap((response) -> {
			List<CacheFilter> expired = Invalidation.expiredBy(response);
			return this.cache.invalidation().purge(expired).then(Mono.defer(() -> {
				if (!this.request.isAnsweredByKeyedUpstream(response)) {
					return foreign(exchange, response, validated != null);
				}
				if (validated == null || response.status() != 304
						|| response.origin() != GatewayResponse.Origin.UPSTREAM) {
					return received(response, !expired.isEmpty());
				}
				response.discard();
				if (Validators.describes(headers(response), validated.head())) {
					return freshen(validated, response, !expired.isEmpty());
				}
				return this.cache.entries().remove(this.lookup.key()).then(Mono.defer(() -> send(exchange, null)));
			}));
		});
	}

	/** Another upstream's response is not stored, and its 304 confirms nothing. */
	private Mono<GatewayResponse> foreign(GatewayExchange exchange, GatewayResponse response, boolean validating) {
		if (validating && response.status() == 304) {
			response.discard();
			return send(exchange, null);
		}
		return ReuseDecision.isError(response.status()) ? received(response, true)
				: Mono.just(unstored(response, CacheStatus.SKIP));
	}

	private Mono<GatewayResponse> freshen(StoredResponse old, GatewayResponse update, boolean expires) {
		long now = this.cache.clock().millis();
		HttpHeaders merged = StoredHeaders.updated(old.head().headers(), dated(update, now));
		Vary.add(merged, this.cache.settings().varyHeaders());
		ResponseHead head = ResponseHead.of(old.head().status(), merged, this.requestTime, now);
		Freshness freshness = Freshness.of(head, this.cache.settings().defaults());
		Storability storability = storability(head, freshness, expires);
		Mono<?> storing = (storability == Storability.STORABLE)
				? store(new StoredResponse(forStore(head), freshness, old.body(), this.request.revision()), true)
				: refuse(storability, head);
		return storing.then(
				Mono.fromSupplier(() -> reply(new StoredResponse(head, freshness, old.body(), this.request.revision()),
						now, CacheStatus.REVALIDATED, "; fwd-status=" + update.status())));
	}

	private Mono<GatewayResponse> received(GatewayResponse response, boolean expires) {
		StoredResponse old = this.lookup.stored();
		long now = this.cache.clock().millis();
		if (old != null
				&& ReuseDecision.replacesError(response.status(), this.request.control(), old.freshness(), now)) {
			response.discard();
			complete(null);
			return Mono.just(reply(old, now, CacheStatus.STALE,
					(response.origin() == GatewayResponse.Origin.UPSTREAM) ? "; fwd-status=" + response.status() : ""));
		}
		if (response.origin() != GatewayResponse.Origin.UPSTREAM) {
			return Mono.just(unstored(response, CacheStatus.SKIP));
		}
		Vary.add(headers(response), this.cache.settings().varyHeaders());
		ResponseHead head = ResponseHead.of(response.status(), dated(response, now), this.requestTime, now);
		Freshness freshness = Freshness.of(head, this.cache.settings().defaults());
		Storability storability = storability(head, freshness, expires);
		if (storability == Storability.STORABLE && this.request.isHead() && !this.background) {
			return headReceived(response, old);
		}
		if (storability == Storability.STORABLE && response.body().length() > this.cache.settings().maxEntrySize()) {
			storability = Storability.UNFIT;
		}
		if (storability != Storability.STORABLE) {
			CacheStatus outcome = (storability == Storability.UNFIT) ? CacheStatus.SKIP : CacheStatus.BYPASS;
			return refuse(storability, head).then(Mono.fromSupplier(() -> unstored(response, outcome)));
		}
		return (this.mark != NO_MARK) ? record(response, forStore(head), freshness)
				: Mono.just(unstored(response, CacheStatus.SKIP));
	}

	/**
	 * A HEAD brings nothing to store, but tells of the stored response (RFC 9111, 4.3.5).
	 */
	private Mono<GatewayResponse> headReceived(GatewayResponse response, @Nullable StoredResponse old) {
		if (old == null || response.status() != 200) {
			return Mono.just(unstored(response, CacheStatus.SKIP));
		}
		String length = response.header("content-length");
		if (old.head().status() == 200 && (response.header("etag") != null || response.header("last-modified") != null)
				&& old.head().hasValidator() && Validators.describes(headers(response), old.head())
				&& (length == null || length.equals(Integer.toString(old.body().length)))) {
			response.discard();
			return freshen(old, response, false);
		}
		return this.cache.entries().remove(this.lookup.key()).thenReturn(unstored(response, CacheStatus.SKIP));
	}

	private Mono<GatewayResponse> record(GatewayResponse response, ResponseHead head, Freshness freshness) {
		Function<byte[], Mono<Boolean>> store = (body) -> store(
				new StoredResponse(head, freshness, body, this.request.revision()), false);
		explain(freshness, head.responseTime());
		byte[] whole = (response.status() == 204) ? new byte[0] : MessageParts.of(response).payload().bytes();
		if (whole != null) {
			return store.apply(whole)
				.map((stored) -> stored
						? this.cache.replies().forward(response, CacheStatus.MISS, this.forwarded + "; stored")
						: unstored(response, CacheStatus.SKIP));
		}
		BodyRecorder recorder = new BodyRecorder(response, this.cache.settings().maxEntrySize(),
				this.cache.recordings().open(), store, () -> complete(null));
		this.recording = recorder.ended();
		return Mono.deferContextual((context) -> Mono.just(
				this.cache.replies().forward(recorder.start(context), CacheStatus.MISS, this.forwarded + "; stored")));
	}

	private Storability storability(ResponseHead head, Freshness freshness, boolean expires) {
		if (this.request.mayVaryByIdentity(head, this.sent)) {
			return Storability.BARRED_BY_REQUEST;
		}
		return expires ? Storability.BARRED_BY_RESPONSE : Storability.of(this.request.control(), this.request.caller(),
				head, freshness, this.cache.settings().defaults());
	}

	private Mono<Boolean> store(StoredResponse response, boolean revalidated) {
		long now = this.cache.clock().millis();
		Mono<Boolean> storing = (this.mark != NO_MARK)
				? this.cache.entries().put(this.request, this.lookup, response, this.mark, now) : Mono.just(false);
		return storing.doOnNext((stored) -> {
			if (this.sharedFetch != null && !response.freshness().isFresh(now)) {
				this.sharedFetch.markUncollapsible();
			}
			complete(stored ? new CollapsedFetches.Result(response, this.request, revalidated) : null);
		});
	}

	/**
	 * Releases the requests that wait for this fetch, and drops the old response if this
	 * one supersedes it.
	 */
	private Mono<Void> refuse(Storability storability, ResponseHead head) {
		boolean typical = head.status() < 500 && head.status() != 429 && Storability.isStorableStatus(head.status());
		if (this.sharedFetch != null && typical) {
			this.sharedFetch.markUncollapsible();
		}
		complete(null);
		// One caller's refusal or private answer must not cost all others their entry.
		boolean supersedes = typical && this.lookup.stored() != null && storability != Storability.BARRED_BY_REQUEST
				&& this.request.caller() == CallerKind.PLAIN
				&& (head.status() < 400 || head.status() == 404 || head.status() == 410);
		return supersedes ? this.cache.entries().remove(this.lookup.key()) : Mono.empty();
	}

	private GatewayResponse unstored(GatewayResponse response, CacheStatus outcome) {
		complete(null);
		return this.cache.replies().forward(response, outcome, this.forwarded);
	}

	private GatewayResponse reply(StoredResponse stored, long now, CacheStatus outcome, String parameters) {
		explain(stored.freshness(), now);
		return this.cache.replies().reuse(this.request, stored, now, outcome, this.forwarded + parameters);
	}

	private void explain(Freshness freshness, long now) {
		if (!this.background) {
			CacheResponses.explain(this.request.exchange(), freshness, now);
		}
	}

	private void complete(CollapsedFetches.@Nullable Result result) {
		if (this.sharedFetch != null) {
			this.sharedFetch.complete(result);
		}
	}

	private static ResponseHead forStore(ResponseHead head) {
		return new ResponseHead(head.status(), StoredHeaders.of(head.headers(), head.control()), head.control(),
				head.requestTime(), head.responseTime());
	}

	/** A cache must date a response that has no date (RFC 9110, 6.6.1). */
	private static HttpHeaders dated(GatewayResponse response, long now) {
		HttpHeaders headers = headers(response);
		return headers.contains(HttpHeaderNames.DATE) ? headers : headers.set("Date", HttpDates.format(now));
	}

	private static HttpHeaders headers(GatewayResponse response) {
		return MessageParts.of(response).headers();
	}

}
