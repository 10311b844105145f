package dev.stoma.internal.policy.threat;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import com.google.re2j.Pattern;
import dev.stoma.Body;
import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.GatewayResponse;
import dev.stoma.PolicyChain;
import dev.stoma.internal.policy.common.InspectedTypes;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Runs {@code regex-threat-protection}.
 */
public final class RegexThreatProtectionHandler implements Guard {

	/** The threats that come before the first to need the body. */
	private final List<Threat> early;

	private final List<Threat> late;

	private final InspectedTypes types;

	private final DataSize limit;

	private final boolean scansPrefix;

	public RegexThreatProtectionHandler(List<Threat> threats, InspectedTypes types, DataSize limit,
			boolean scansPrefix) {
		this.early = threats.stream().takeWhile((threat) -> !threat.targets().contains(RequestPart.BODY)).toList();
		this.late = List.copyOf(threats.subList(this.early.size(), threats.size()));
		this.types = types;
		this.limit = limit;
		this.scansPrefix = scansPrefix;
	}

	@Override
	public boolean controlsAccess() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Map<RequestPart, Set<String>> texts = new EnumMap<>(RequestPart.class);
		scan(this.early, exchange, texts);
		if (this.late.isEmpty() || !this.types.select(exchange.request())) {
			scan(this.late, exchange, texts);
			return chain.next(exchange);
		}
		return read(exchange.request()).flatMap((body) -> {
			texts.put(RequestPart.BODY, body);
			scan(this.late, exchange, texts);
			return chain.next(exchange);
		});
	}

	private Mono<Set<String>> read(GatewayRequest request) {
		Body body = request.body();
		Mono<Set<String>> whole = body.rawBytes(this.limit)
			.map((bytes) -> DecodedVariants.ofBody(request, bytes, true));
		if (!this.scansPrefix) {
			return whole;
		}
		return body.buffer(this.limit)
			.flatMap((fits) -> fits ? whole
					: body.peek(this.limit).map((start) -> DecodedVariants.ofBody(request, start, false)));
	}

	private static void scan(List<Threat> threats, GatewayExchange exchange, Map<RequestPart, Set<String>> texts) {
		for (Threat threat : threats) {
			for (RequestPart target : threat.targets()) {
				for (String text : texts.computeIfAbsent(target, (part) -> variants(part, exchange))) {
					if (threat.pattern().matcher(text).find()) {
						throw new GatewayException(400, "threat_detected", threat.message());
					}
				}
			}
		}
	}

	private static Set<String> variants(RequestPart target, GatewayExchange exchange) {
		return switch (target) {
			case PATH -> DecodedVariants.ofPath(exchange);
			case QUERY -> DecodedVariants.ofQuery(exchange);
			// Not the edited request, where a generated id could match by chance.
			case HEADERS -> DecodedVariants.ofHeaders(exchange.originalRequest());
			case BODY -> Set.of();
		};
	}

	/** One pattern, where it is looked for, and the message of its refusal. */
	public record Threat(Pattern pattern, Set<RequestPart> targets, String message) {
	}

	/** Where a pattern is looked for. */
	public enum RequestPart {

		PATH, QUERY, HEADERS, BODY

	}

}
