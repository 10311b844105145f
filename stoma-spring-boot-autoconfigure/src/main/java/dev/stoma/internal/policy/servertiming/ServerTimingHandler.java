package dev.stoma.internal.policy.servertiming;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiPredicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.RouteContext;
import dev.stoma.Timings;
import dev.stoma.internal.support.http.HeaderText;
import reactor.core.publisher.Mono;

/**
 * Runs {@code server-timing}.
 *
 * @param name the policy's name on the route
 * @param debugOnly whether only debug requests can be told
 * @param audience who is told
 * @param layout what is sent
 * @param describer gives an entry's description, or empty text
 */
public record ServerTimingHandler(String name, boolean debugOnly,
		BiPredicate<GatewayExchange, GatewayResponse> audience, Layout layout,
		UnaryOperator<String> describer) implements Policy {

	private static final Pattern NOT_IN_NAMES = Pattern.compile("[^A-Za-z0-9_-]");

	@Override
	public Policy forRoute(RouteContext context) {
		return new ServerTimingHandler(context.policy().name(), this.debugOnly, this.audience, this.layout,
				this.describer);
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		if (this.debugOnly && !exchange.isDebugging()) {
			return chain.next(exchange);
		}
		long start = System.nanoTime();
		return chain.next(exchange).doOnNext((response) -> {
			if (this.audience.test(exchange, response)) {
				addHeaders(response, exchange.timings(), start);
			}
		});
	}

	private void addHeaders(GatewayResponse response, Timings timings, long start) {
		Duration total = Duration.ofNanos(System.nanoTime() - start);
		String entries = this.layout.serverTiming() ? entries(timings, total) : "";
		if (!entries.isEmpty()) {
			response.addHeader("Server-Timing", entries);
		}
		if (this.layout.responseTime()) {
			response.header("X-Response-Time", millis(total) + "ms");
		}
		if (!this.layout.allowedOrigins().isEmpty()) {
			response.header("Timing-Allow-Origin", this.layout.allowedOrigins());
		}
	}

	private String entries(Timings timings, Duration total) {
		StringJoiner entries = new StringJoiner(", ");
		if (this.layout.total()) {
			entries.add(entry("total", total));
		}
		boolean inside = false;
		for (Map.Entry<String, Duration> policy : timings.policies().entrySet()) {
			if (inside) {
				entries.add(entry(policy.getKey(), policy.getValue()));
			}
			inside |= policy.getKey().equals(this.name);
		}
		timings.attempts()
			.stream()
			.map(Timings.Attempt::duration)
			.reduce(Duration::plus)
			.ifPresent((upstream) -> entries.add(entry("upstream", upstream)));
		return entries.toString();
	}

	private String entry(String name, Duration time) {
		String entry = NOT_IN_NAMES.matcher(name).replaceAll("_") + ";dur=" + millis(time);
		String description = HeaderText.ascii(this.describer.apply(name));
		return description.isEmpty() ? entry
				: entry + ";desc=\"" + description.replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
	}

	private String millis(Duration time) {
		return BigDecimal.valueOf(time.toNanos(), 6)
			.setScale(this.layout.precision(), RoundingMode.HALF_UP)
			.toPlainString();
	}

	/** Which headers are sent, and how. */
	public record Layout(boolean serverTiming, boolean responseTime, boolean total, int precision,
			String allowedOrigins) {
	}

}
