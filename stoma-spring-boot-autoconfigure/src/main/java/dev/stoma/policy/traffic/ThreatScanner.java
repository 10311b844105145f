package dev.stoma.policy.traffic;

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
import dev.stoma.policy.traffic.RegexThreatProtection.OnOversize;
import dev.stoma.policy.traffic.RegexThreatProtection.Target;
import dev.stoma.spi.Guard;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * The running form of {@link RegexThreatProtection}.
 */
final class ThreatScanner implements Guard {

	/** The threats that come before the first to need the body. */
	private final List<Threat> early;

	private final List<Threat> late;

	private final InspectedTypes types;

	private final DataSize limit;

	private final OnOversize onOversize;

	ThreatScanner(List<Threat> threats, InspectedTypes types, DataSize limit, OnOversize onOversize) {
		this.early = threats.stream().takeWhile((threat) -> !threat.targets().contains(Target.BODY)).toList();
		this.late = List.copyOf(threats.subList(this.early.size(), threats.size()));
		this.types = types;
		this.limit = limit;
		this.onOversize = onOversize;
	}

	@Override
	public boolean controlsAccess() {
		return false;
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Map<Target, Set<String>> texts = new EnumMap<>(Target.class);
		scan(this.early, exchange, texts);
		if (this.late.isEmpty() || !this.types.select(exchange.request())) {
			scan(this.late, exchange, texts);
			return chain.next(exchange);
		}
		return read(exchange.request()).flatMap((body) -> {
			texts.put(Target.BODY, body);
			scan(this.late, exchange, texts);
			return chain.next(exchange);
		});
	}

	private Mono<Set<String>> read(GatewayRequest request) {
		Body body = request.body();
		Mono<Set<String>> whole = body.rawBytes(this.limit).map((bytes) -> Spellings.ofBody(request, bytes, true));
		if (this.onOversize == OnOversize.REJECT) {
			return whole;
		}
		return body.buffer(this.limit)
			.flatMap((fits) -> fits ? whole
					: body.peek(this.limit).map((start) -> Spellings.ofBody(request, start, false)));
	}

	private static void scan(List<Threat> threats, GatewayExchange exchange, Map<Target, Set<String>> texts) {
		for (Threat threat : threats) {
			for (Target target : threat.targets()) {
				for (String text : texts.computeIfAbsent(target, (part) -> spellings(part, exchange))) {
					if (threat.pattern().matcher(text).find()) {
						throw new GatewayException(400, "threat_detected", threat.message());
					}
				}
			}
		}
	}

	private static Set<String> spellings(Target target, GatewayExchange exchange) {
		return switch (target) {
			case PATH -> Spellings.ofPath(exchange);
			case QUERY -> Spellings.ofQuery(exchange);
			// Not the edited request, where a generated id could match by chance.
			case HEADERS -> Spellings.ofHeaders(exchange.originalRequest());
			case BODY -> Set.of();
		};
	}

	record Threat(Pattern pattern, Set<Target> targets, String message) {
	}

}
