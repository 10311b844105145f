package dev.stoma.internal.policy.retry;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntToLongFunction;
import java.util.regex.Pattern;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.internal.policy.resilience.Deadlines;
import dev.stoma.internal.policy.resilience.RequestReplay;
import dev.stoma.internal.policy.resilience.UploadWatch;
import dev.stoma.internal.policy.resilience.UpstreamFailure;
import dev.stoma.internal.support.Timers;
import io.github.resilience4j.retry.Retry;
import io.netty.handler.codec.DateFormatter;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs the {@code retry} policy on one route.
 */
public final class RetryHandler implements Policy {

	private static final long GIVE_UP = -1;

	private static final Pattern SECONDS = Pattern.compile("\\d+");

	private final String name;

	private final Retry retry;

	private final int maxRetries;

	private final IntToLongFunction waits;

	private final Settings settings;

	private final RetryBudget budget;

	RetryHandler(RouteContext route, Retry retry, IntToLongFunction waits, Settings settings) {
		this.name = route.policy().name();
		this.retry = retry;
		this.maxRetries = retry.getRetryConfig().getMaxAttempts() - 1;
		this.waits = waits;
		this.settings = settings;
		this.budget = new RetryBudget(settings.budget(), settings.clock());
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Duration limit = this.settings.perTryTimeout();
		PolicyChain inner = (limit != null) ? (attempt) -> withPerTryTimeout(attempt, chain, limit) : chain;
		if (this.maxRetries == 0) {
			return inner.next(exchange);
		}
		this.budget.countRequest();
		return this.settings.replay().run(exchange, inner, () -> new Attempts(exchange, inner).next());
	}

	private static Mono<GatewayResponse> withPerTryTimeout(GatewayExchange attempt, PolicyChain chain, Duration limit) {
		attempt.request().allowResponseTime(limit);
		UploadWatch upload = UploadWatch.of(attempt.request());
		return chain.next(attempt)
			.timeout(limit, Mono.fromSupplier(() -> attempt.errorResponse(upload.timeout(504, "Gateway timeout"))),
					Timers.here());
	}

	/** The status to look up in {@code retry-on}, whatever a timeout's own is set to. */
	private static int statusOf(GatewayResponse response) {
		GatewayException error = response.error();
		return (error != null && error.code().equals(Deadlines.CODE)) ? 504 : response.status();
	}

	/** The wait that a response asks for, in milliseconds; 0 if it names none. */
	private long retryAfter(GatewayResponse response) {
		String value = Objects.requireNonNullElse(response.header("retry-after"), "").trim();
		if (SECONDS.matcher(value).matches()) {
			return (long) (Double.parseDouble(value) * 1000);
		}
		return Optional.ofNullable(DateFormatter.parseHttpDate(value))
			.map((date) -> date.toInstant().toEpochMilli() - this.settings.clock().millis())
			.orElse(0L);
	}

	/** What decides whether, and when, an attempt is repeated. */
	public record Settings(Set<Integer> retryOn, RequestReplay replay, long maxDelayMillis,
			@Nullable Duration perTryTimeout, double budget, String countHeader, Clock clock) {
	}

	/** The attempts of one request, which run one after another. */
	private final class Attempts {

		private final GatewayExchange exchange;

		private final PolicyChain chain;

		private final @Nullable Instant deadline;

		private final Retry.AsyncContext<Object> retryContext = RetryHandler.this.retry.asyncContext();

		private int retries;

		Attempts(GatewayExchange exchange, PolicyChain chain) {
			this.exchange = exchange;
			this.chain = chain;
			this.deadline = Deadlines.of(exchange);
		}

		Mono<GatewayResponse> next() {
			return this.chain.next(this.exchange.fork()).flatMap(this::onResponse);
		}

		private Mono<GatewayResponse> onResponse(GatewayResponse response) {
			if (response.origin() == GatewayResponse.Origin.GATEWAY) {
				return finish(response);
			}
			boolean listed = RetryHandler.this.settings.retryOn().contains(statusOf(response));
			if (!listed && response.origin() == GatewayResponse.Origin.UPSTREAM) {
				this.retryContext.onComplete();
				return finish(response);
			}
			String failure = UpstreamFailure.describe(response);
			if (listed && this.retries >= RetryHandler.this.maxRetries) {
				this.retryContext.onError(new UpstreamFailure(failure));
				return finish(response);
			}
			long wait = listed ? waitAfter(response) : GIVE_UP;
			UpstreamFailure report = new UpstreamFailure(failure, wait);
			// A named Resilience4j instance counts each onError as a retry.
			if (wait >= 0 || !RetryHandler.this.retry.getRetryConfig().getExceptionPredicate().test(report)) {
				this.retryContext.onError(report);
			}
			if (wait < 0) {
				return finish(response);
			}
			response.discard();
			return Mono.delay(Duration.ofMillis(wait), Timers.here()).flatMap((tick) -> retry(response.status(), wait));
		}

		private long waitAfter(GatewayResponse response) {
			Settings settings = RetryHandler.this.settings;
			long backoff = Math.min(RetryHandler.this.waits.applyAsLong(this.retries + 1), settings.maxDelayMillis());
			long wait = Math.max(backoff, retryAfter(response));
			boolean allowed = backoff >= 0 && wait <= settings.maxDelayMillis()
					&& (this.deadline == null || settings.clock().instant().plusMillis(wait).isBefore(this.deadline))
					&& RetryHandler.this.budget.tryRetry();
			return allowed ? wait : GIVE_UP;
		}

		private Mono<GatewayResponse> retry(int lastStatus, long waited) {
			this.exchange.attribute("retry.count", ++this.retries);
			// A timeout inside this policy starts afresh with each attempt.
			this.exchange.attribute(Deadlines.ATTRIBUTE, this.deadline);
			this.exchange.trace(RetryHandler.this.name, "retry",
					Map.of("retries", this.retries, "status", lastStatus, "waitMs", waited));
			return next();
		}

		private Mono<GatewayResponse> finish(GatewayResponse response) {
			String header = RetryHandler.this.settings.countHeader();
			if (this.retries > 0 && !header.isEmpty()) {
				response.header(header, Integer.toString(this.retries));
			}
			return Mono.just(response);
		}

	}

}
