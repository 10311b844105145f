package dev.stoma.policy.auth;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.options.OptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@link GenerateJwt}.
 */
final class JwtMinter implements Policy {

	private static final Set<String> RESERVED = Set.of("iat", "exp", "jti", "iss", "aud");

	private final Clock clock;

	private final String header;

	private final String prefix;

	private final long lifetime;

	private final Map<String, Object> fixed = new LinkedHashMap<>();

	private final Map<String, Template> templates;

	private final @Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> bean;

	private final Algorithm algorithm;

	private final SigningKey key;

	private final String protectedPart;

	JwtMinter(PolicyContext context, GenerateJwt options) {
		this.clock = context.clock();
		this.header = OptionChecks.editableHeader(context::check, "header-name", options.headerName);
		context.declareCredential(this.header);
		String scheme = Credentials.scheme(context, options.tokenPrefix);
		this.prefix = scheme.isEmpty() ? "" : scheme + " ";
		this.lifetime = OptionChecks.positiveSeconds(context::check, "expires-in", options.expiresIn);
		if (options.issuer != null) {
			this.fixed.put("iss", Checks.text(context, "issuer", options.issuer));
		}
		List<String> audience = Checks.names(context, "audience", options.audience);
		if (!audience.isEmpty()) {
			this.fixed.put("aud", (audience.size() == 1) ? audience.get(0) : audience);
		}
		this.templates = new LinkedHashMap<>(options.claims);
		this.templates.keySet()
			.forEach((name) -> context.check(!RESERVED.contains(name), "claims", "'" + name
					+ "' cannot be set here. The policy sets iat and jti, and the rest by expires-in, issuer and audience"));
		this.bean = options.claimsBean;
		this.algorithm = Algorithm.configured(context, "algorithm", options.algorithm, Algorithm::name);
		this.key = Keys.signer(context, this.algorithm, options.secret, options.privateKey);
		Map<String, Object> jose = new LinkedHashMap<>();
		jose.put("alg", this.algorithm.name());
		jose.put("typ", "JWT");
		Optional.ofNullable((options.keyId != null) ? options.keyId : this.key.id())
			.ifPresent((id) -> jose.put("kid", id));
		this.protectedPart = CompactJws.encode(Json.bytes(jose));
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> bean = this.bean;
		if (bean == null) {
			return send(exchange, chain, Map.of());
		}
		return Beans.<Map<String, ?>>call(() -> bean.apply(exchange))
			.defaultIfEmpty(Map.of())
			.flatMap((extra) -> send(exchange, chain, extra));
	}

	private Mono<GatewayResponse> send(GatewayExchange exchange, PolicyChain chain, Map<String, ?> extra) {
		String input = this.protectedPart + "." + CompactJws.encode(Json.bytes(claims(exchange, extra)));
		byte[] signature = this.algorithm.sign(this.key.material(), input.getBytes(StandardCharsets.US_ASCII));
		exchange.request().header(this.header, this.prefix + input + "." + CompactJws.encode(signature));
		return chain.next(exchange);
	}

	private Map<String, @Nullable Object> claims(GatewayExchange exchange, Map<String, ?> extra) {
		Identity identity = exchange.identity();
		Map<String, @Nullable Object> claims = new LinkedHashMap<>();
		if (identity != null && !identity.name().isEmpty()) {
			claims.put("sub", identity.name());
		}
		this.templates.forEach((name, template) -> claims.put(name, template.value(exchange)));
		claims.putAll(extra);
		claims.keySet().removeAll(RESERVED);
		claims.values().removeIf(Objects::isNull);
		claims.putAll(this.fixed);
		long now = this.clock.instant().getEpochSecond();
		claims.put("iat", now);
		claims.put("exp", Math.min(now + this.lifetime, expiry(identity)));
		claims.put("jti", UUID.randomUUID().toString());
		return claims;
	}

	private static long expiry(@Nullable Identity identity) {
		Object exp = (identity != null) ? identity.claims().get("exp") : null;
		// Spring Security holds its tokens' times as instants.
		if (exp instanceof Instant instant) {
			return instant.getEpochSecond();
		}
		return (exp instanceof Number seconds) ? (long) seconds.doubleValue() : Long.MAX_VALUE;
	}

}
