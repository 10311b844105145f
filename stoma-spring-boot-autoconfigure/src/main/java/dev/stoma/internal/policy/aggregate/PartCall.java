package dev.stoma.internal.policy.aggregate;

import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import com.fasterxml.jackson.core.JsonPointer;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.RouteContext;
import dev.stoma.Upstream;
import dev.stoma.internal.policy.resilience.Deadlines;
import dev.stoma.internal.support.Timers;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

/** Makes the call of one part, and reads its answer. */
public final class PartCall {

	private static final Logger logger = LoggerFactory.getLogger("dev.stoma.policy.transform.Aggregate");

	/** Holds the {@link System#nanoTime()} by which the upstream must have answered. */
	private static final String DEADLINE = "aggregate.deadline";

	final PartSettings settings;

	/** The parts that it waits for. */
	final Set<String> reads;

	final PartPolicies policies;

	private final PartRequest request;

	private final Upstream upstream;

	private final PolicyChain chain;

	private PartCall(PartSettings settings, Set<String> reads, PartRequest request, PartPolicies policies,
			Upstream upstream) {
		this.settings = settings;
		this.reads = reads;
		this.request = request;
		this.policies = policies;
		this.upstream = upstream;
		this.chain = policies
			.around(policies.policies().isEmpty() ? upstream : (exchange) -> callInTime(upstream, exchange));
	}

	/**
	 * @param names the names of all parts
	 */
	public static PartCall of(PartSettings settings, Set<String> names, PolicyContext context) {
		context.check(settings.name().matches("[\\w-]+"), "parts." + settings.name(),
				"A part's name has only letters, digits, hyphens and underscores");
		String select = settings.select();
		context.check(select == null || select.matches("(?s)/.*|[^\\s$#\\[][^\\[]*"), settings.option("select"),
				"Give a JSON Pointer such as /data/items/0, or field names such as data.items");
		Set<String> reads = new LinkedHashSet<>();
		settings.templates()
			.forEach((option, template) -> reads.addAll(PartReferences.in(template, option, names, context)));
		return new PartCall(settings, reads, new PartRequest(settings, context), PartPolicies.of(settings, context),
				context.upstream(settings.upstream()));
	}

	/**
	 * Fails inside the part's policies, so that its circuit counts a hang and its
	 * fallback can answer.
	 */
	private static Mono<GatewayResponse> callInTime(Upstream upstream, GatewayExchange exchange) {
		Mono<GatewayResponse> late = Mono.fromSupplier(() -> exchange.errorResponse(
				new GatewayException(504, Deadlines.CODE, "The upstream did not answer in time").asUpstreamFailure()));
		long left = (Long) Objects.requireNonNull(exchange.attribute(DEADLINE)) - System.nanoTime();
		return (left > 0) ? upstream.send(exchange).timeout(Duration.ofNanos(left), late, Timers.here()) : late;
	}

	PartCall forRoute(RouteContext context) {
		String method = this.request.method();
		context.doubtUnless(
				!List.of("POST", "PATCH").contains(method)
						|| context.route().policies().stream().noneMatch((policy) -> policy.type().equals("retry")),
				this.settings.option("method"), "The route's retry would send this " + method
						+ " again when another part fails. Move retry to the parts' own policies");
		return new PartCall(this.settings, this.reads, this.request, this.policies.forRoute(context), this.upstream);
	}

	/**
	 * @param parts gives its templates the parts that have ended
	 */
	Mono<PartResult> send(GatewayExchange client, Map<String, ?> parts, SizeLimit size, Duration time) {
		String name = this.settings.name();
		GatewayExchange exchange;
		try {
			exchange = this.request.from(client, parts);
		}
		catch (GatewayException | IllegalStateException ex) {
			// The client is to blame only if no other part gave the value.
			boolean clients = ex instanceof GatewayException
					&& !this.settings.path().names().contains(PartReferences.FUNCTION);
			logger.debug("The part '{}' of request {} was not sent: {}", name, client.requestId(), ex.getMessage());
			return Mono
				.just(PartResult.failed(name, clients ? 400 : 502, "needs a value that is missing or cannot be sent"));
		}
		// Its cache entries and its circuit go by the upstream that is chosen.
		exchange.request().upstream(this.upstream);
		// A tenth of the time is kept for a fallback.
		exchange.attribute(DEADLINE, System.nanoTime() + time.toNanos() / 10 * 9);
		return this.chain.next(exchange)
			.flatMap((response) -> read(response, size).doFinally((signal) -> response.discard()));
	}

	private Mono<PartResult> read(GatewayResponse response, SizeLimit size) {
		String name = this.settings.name();
		if (response.status() / 100 != 2 || response.status() == 206) {
			return Mono.just(PartResult.refused(name, response));
		}
		return size.read(response)
			.map((json) -> new PartResult(name, selected(json.orElse(null)), Reuse.of(response), null))
			.onErrorResume((error) -> Mono.just(PartResult.failed(name,
					(error instanceof GatewayException known && known.status() == 504) ? 504 : 502,
					"could not be read" + ((error instanceof GatewayException) ? ". " + error.getMessage() : ""))));
	}

	private @Nullable Object selected(@Nullable Object json) {
		String select = this.settings.select();
		if (select == null || select.startsWith("/")) {
			return (select != null) ? at(json, select) : json;
		}
		Object named = Json.lookUp(json, select);
		return (named != null) ? named : at(json, "/" + select.replace("~", "~0").replace("/", "~1").replace('.', '/'));
	}

	private static @Nullable Object at(@Nullable Object json, String pointer) {
		Object value = json;
		for (JsonPointer at = JsonPointer.compile(pointer); !at.matches(); at = at.tail()) {
			int index = at.getMatchingIndex();
			value = (value instanceof Map<?, ?> map) ? map.get(at.getMatchingProperty())
					: (value instanceof List<?> list && index >= 0 && index < list.size()) ? list.get(index) : null;
		}
		return value;
	}

}
