package dev.stoma.policy.transform;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.RouteInfo;
import reactor.core.publisher.Mono;

/**
 * Answers with the routes that have {@code docs} in their metadata, as a JSON list of
 * <code>{prefix, docs}</code>. It shows no upstream's address.
 */
public final class ServiceCatalog extends PolicySpec {

	/** From the first segment that is not literal, or else a final slash. */
	private static final Pattern AFTER_PREFIX = Pattern.compile("/[^/]*[*?{].*|/$");

	private ServiceCatalog() {
		super("service-catalog", Priority.TERMINAL);
	}

	/** The policy. */
	public static ServiceCatalog create() {
		return new ServiceCatalog();
	}

	@Override
	public Policy assemble(PolicyContext context) {
		context.declareTerminal();
		Gateway gateway = context.gateway();
		return (exchange, chain) -> Mono
			.just(GatewayResponse.json(gateway.routes().stream().flatMap(ServiceCatalog::entries).distinct().toList()));
	}

	private static Stream<Map<String, Object>> entries(RouteInfo route) {
		Object docs = route.metadata().get("docs");
		if (docs == null) {
			return Stream.empty();
		}
		return route.paths().stream().map((path) -> {
			String prefix = AFTER_PREFIX.matcher(path).replaceFirst("");
			Map<String, Object> entry = new LinkedHashMap<>();
			entry.put("prefix", prefix.isEmpty() ? "/" : prefix);
			entry.put("docs", docs);
			return entry;
		});
	}

}
