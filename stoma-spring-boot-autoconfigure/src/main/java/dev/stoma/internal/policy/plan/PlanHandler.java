package dev.stoma.internal.policy.plan;

import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.internal.consumers.ApiConsumer;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.KeyHolder;
import dev.stoma.internal.consumers.PeriodQuota;
import dev.stoma.internal.consumers.PlanEnforcer;
import dev.stoma.internal.consumers.QuotaCounter;
import dev.stoma.internal.consumers.QuotaUsage;
import dev.stoma.internal.consumers.Quotas;
import dev.stoma.internal.consumers.UsagePlan;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.ratelimit.RateLimitHandler;
import dev.stoma.internal.store.InProcessRateLimits;
import dev.stoma.internal.support.Digests;
import dev.stoma.internal.support.Monos;
import dev.stoma.spi.Guard;
import dev.stoma.store.Allowance;
import dev.stoma.store.Quota;
import dev.stoma.store.RateLimitStore;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code plan}: finds the caller's plan, then counts the request against its rate
 * and its quota.
 */
public final class PlanHandler implements Guard, PlanEnforcer {

	/**
	 * Holds the {@link Account}, so that a request is counted once however often it
	 * passes.
	 */
	private static final String ACCOUNT = "stoma.plan";

	private static final String LIMIT = "x-quota-limit";

	private static final String REMAINING = "x-quota-remaining";

	private static final String RESET = "x-quota-reset";

	private static final int MAX_RATES = 2_000;

	private static final RateLimitHandler.Responses TOO_FAST = new RateLimitHandler.Responses(true, 429,
			"The plan's rate is exceeded", RateLimitHandler.StoreFailure.LOCAL);

	private final ConsumerDirectory directory;

	private final Quotas quotas;

	private final @Nullable String defaultPlan;

	private final Map<UsagePlan.Rate, RateLimitHandler> rates = new ConcurrentHashMap<>();

	private final RateLimitStore store;

	private final Duration storeTimeout;

	private final Clock clock;

	public PlanHandler(PolicyContext context, @Nullable String defaultPlan) {
		this.directory = context.bean(ConsumerDirectory.class);
		this.quotas = context.bean(Quotas.class);
		this.defaultPlan = defaultPlan;
		this.store = context.bean(RateLimitStore.class);
		this.storeTimeout = context.storeTimeout();
		this.clock = context.clock();
	}

	private RateLimitHandler limitOf(UsagePlan.Rate rate) {
		RateLimitHandler known = this.rates.get(rate);
		if (known != null) {
			return known;
		}
		if (this.rates.size() >= MAX_RATES) {
			this.rates.clear();
		}
		return this.rates.computeIfAbsent(rate, (same) -> new RateLimitHandler(this.store, quotaOf(rate),
				PlanHandler::caller, (request) -> 1, TOO_FAST, this.storeTimeout, this.clock));
	}

	/**
	 * The id has nothing of the policy in it, as a consumer has one count over all
	 * routes.
	 */
	private static Quota quotaOf(UsagePlan.Rate rate) {
		String id = Digests.sha256Hex("plan " + rate.max() + " " + rate.window().toMillis()).substring(0, 16);
		return Quota.of(id, Quota.Algorithm.FIXED_WINDOW, rate.max(), rate.window());
	}

	private static String caller(GatewayExchange exchange) {
		return ((Account) Objects.requireNonNull(exchange.attribute(ACCOUNT))).counter.caller();
	}

	@Override
	public @Nullable String defaultPlan() {
		return this.defaultPlan;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		if (exchange.attribute(ACCOUNT) instanceof Account earlier && earlier.counted) {
			return chain.next(exchange);
		}
		KeyHolder holder = KeyHolder.of(exchange);
		ApiConsumer consumer = (holder != null) ? holder.consumer() : bySubject(exchange);
		String ownPlan = (holder != null) ? holder.plan() : (consumer != null) ? consumer.plan() : null;
		UsagePlan plan = planOf(ownPlan, consumer != null);
		if (!plan.covers(exchange.route().id())) {
			throw new GatewayException(403, "forbidden", "The plan does not cover this route");
		}
		Account account = new Account((holder != null) ? holder.counterIn(this.quotas)
				: this.quotas.counter((consumer != null) ? consumer.name() : stranger(exchange)), plan.quota());
		exchange.attribute(ACCOUNT, account);
		UsagePlan.Rate rate = plan.rate();
		if (rate == null) {
			return withinQuota(exchange, chain, account, UnaryOperator.identity());
		}
		RateLimitHandler limit = limitOf(rate);
		// A caller on default plans can meet another rate on each route, and needs a
		// count for each.
		Allowance permit = (this.store instanceof InProcessRateLimits && ownPlan != null) ? takePermit(account, rate)
				: null;
		if (permit != null && permit.isGranted()) {
			return withinQuota(exchange, chain, account, (response) -> limit.report(exchange, response, permit));
		}
		PolicyChain rest = (same) -> withinQuota(same, chain, account, UnaryOperator.identity());
		return ((permit != null) ? limit.proceed(exchange, rest, permit) : limit.apply(exchange, rest))
			.onErrorResume(GatewayException.class, (refusal) -> Mono.just(report(exchange.errorResponse(refusal),
					account.quota, this.quotas.lastKnown(account.counter.caller(), account.quota))));
	}

	/**
	 * The store in memory would take several times as long to find the count among many,
	 * and might evict it.
	 */
	private Allowance takePermit(Account account, UsagePlan.Rate rate) {
		QuotaCounter.RateUse use = account.counter.takePermit(rate, this.clock.millis());
		return use.granted() ? Allowance.granted(use.remaining(), use.reset())
				: Allowance.refused(use.reset(), use.reset());
	}

	private @Nullable ApiConsumer bySubject(GatewayExchange exchange) {
		Identity identity = exchange.identity();
		ApiConsumer consumer = (identity != null) ? CallerSubjects.find(this.directory, identity, exchange) : null;
		if (identity == null || consumer == null) {
			return null;
		}
		if (!consumer.enabled()) {
			throw new GatewayException(403, "forbidden", "The consumer is disabled");
		}
		exchange.identity(consumer.addTo(identity));
		return consumer;
	}

	private UsagePlan planOf(@Nullable String own, boolean isConsumer) {
		String name = (own != null) ? own : this.defaultPlan;
		UsagePlan plan = (name != null) ? this.directory.plan(name) : null;
		if (plan != null) {
			return plan;
		}
		if (!this.directory.isComplete()) {
			throw AuthErrors.unavailable();
		}
		throw new GatewayException(403, "forbidden", (own != null) ? "The consumer's plan no longer exists"
				: isConsumer ? "The consumer has no plan" : "The caller is not a consumer");
	}

	private static String stranger(GatewayExchange exchange) {
		Identity identity = exchange.identity();
		return Quotas.stranger((identity != null && !identity.name().isEmpty())
				? identity.issuer() + "\n" + identity.name() : RateLimitHandler.network(exchange));
	}

	/**
	 * @param reportRate adds the rate's headers, unless the caller does
	 */
	private Mono<GatewayResponse> withinQuota(GatewayExchange exchange, PolicyChain chain, Account account,
			UnaryOperator<GatewayResponse> reportRate) {
		Mono<QuotaUsage> taken = this.quotas.take(account.counter, account.quota);
		QuotaUsage known = Monos.knownValue(taken);
		return (known != null) ? proceed(exchange, chain, account, known, reportRate)
				: taken.flatMap((usage) -> proceed(exchange, chain, account, usage, reportRate));
	}

	private Mono<GatewayResponse> proceed(GatewayExchange exchange, PolicyChain chain, Account account,
			QuotaUsage usage, UnaryOperator<GatewayResponse> reportRate) {
		PeriodQuota quota = account.quota;
		if (!usage.isGranted()) {
			GatewayException refusal = new GatewayException(429, "quota_exceeded",
					"The quota for this " + quota.per().text() + " is used up")
				.header("retry-after", secondsLeft(quota, usage));
			return Mono.just(report(reportRate.apply(exchange.errorResponse(refusal)), quota, usage));
		}
		account.counted = true;
		Mono<GatewayResponse> answered = chain.next(exchange);
		if (!this.quotas.isShared()) {
			// Without a shared store a refund does not wait, so the cheaper operator will
			// do.
			return answered.map((response) -> report(reportRate.apply(response), quota,
					isRefusal(response) ? Objects.requireNonNull(Monos.knownValue(refund(account, usage))) : usage));
		}
		return answered.flatMap((response) -> (isRefusal(response) ? refund(account, usage) : Mono.just(usage))
			.map((after) -> report(reportRate.apply(response), quota, after)));
	}

	private Mono<QuotaUsage> refund(Account account, QuotaUsage taken) {
		account.counted = false;
		return this.quotas.refund(account.counter.caller(), account.quota, taken);
	}

	/** Whether a policy further in turned the request away. 499 is a client that left. */
	private static boolean isRefusal(GatewayResponse response) {
		int status = response.status();
		return response.error() != null && response.origin() == GatewayResponse.Origin.GATEWAY
				&& ((status >= 400 && status < 499) || status == 503);
	}

	private GatewayResponse report(GatewayResponse response, PeriodQuota quota, QuotaUsage usage) {
		return !quota.isLimited() ? response
				: response.header(LIMIT, Long.toString(quota.max()))
					.header(REMAINING, Long.toString(usage.remaining(quota)))
					.header(RESET, secondsLeft(quota, usage));
	}

	private String secondsLeft(PeriodQuota quota, QuotaUsage usage) {
		return Long.toString(Math.max(1, usage.end(quota.per()) - this.quotas.now()));
	}

	/** Whom a request is counted for. */
	private static final class Account {

		final QuotaCounter counter;

		final PeriodQuota quota;

		volatile boolean counted;

		Account(QuotaCounter counter, PeriodQuota quota) {
			this.counter = counter;
			this.quota = quota;
		}

	}

}
