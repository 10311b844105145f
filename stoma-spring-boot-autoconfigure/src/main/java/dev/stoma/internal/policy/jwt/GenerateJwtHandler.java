package dev.stoma.internal.policy.jwt;

import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;

import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyChain;
import dev.stoma.PolicyContext;
import dev.stoma.Template;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.BeanCalls;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.internal.policy.jose.ConfiguredKeys;
import dev.stoma.internal.policy.jose.SignatureAlgorithm;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.internal.support.body.Json;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Runs {@code generate-jwt}.
 */
public final class GenerateJwtHandler implements Policy {

	private static final Set<String> RESERVED = Set.of("iat", "exp", "jti", "iss", "aud");

	private final Clock clock;

	private final String header;

	private final String prefix;

	private final long lifetime;

	private final Map<String, Object> fixed = new LinkedHashMap<>();

	private final Map<String, Template> templates;

	private final @Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> bean;

	private final SigningKey key;

	private final JWSHeader protectedHeader;

	public GenerateJwtHandler(PolicyContext context, GenerateJwtSettings options) {
		this.clock = context.clock();
		this.header = OptionChecks.editableHeader(context::check, "header-name", options.headerName());
		context.declareCredential(this.header);
		String scheme = Credentials.scheme(context, options.tokenPrefix());
		this.prefix = scheme.isEmpty() ? "" : scheme + " ";
		this.lifetime = OptionChecks.positiveSeconds(context::check, "expires-in", options.expiresIn());
		if (options.issuer() != null) {
			this.fixed.put("iss", AuthOptionChecks.text(context, "issuer", options.issuer()));
		}
		List<String> audience = AuthOptionChecks.names(context, "audience", options.audience());
		if (!audience.isEmpty()) {
			this.fixed.put("aud", (audience.size() == 1) ? audience.get(0) : audience);
		}
		this.templates = new LinkedHashMap<>(options.claims());
		this.templates.keySet()
			.forEach((name) -> context.check(!RESERVED.contains(name), "claims", "'" + name
					+ "' cannot be set here. The policy sets iat and jti, and the rest by expires-in, issuer and audience"));
		this.bean = options.claimsBean();
		SignatureAlgorithm algorithm = SignatureAlgorithm.configured(context, "algorithm", options.algorithm(),
				SignatureAlgorithm::name);
		this.key = ConfiguredKeys.signer(context, algorithm, options.secret(), options.privateKey());
		this.protectedHeader = new JWSHeader.Builder(JWSAlgorithm.parse(algorithm.name())).type(JOSEObjectType.JWT)
			.keyID((options.keyId() != null) ? options.keyId() : this.key.id())
			.build();
	}

	@Override
	public Mono<GatewayResponse> apply(GatewayExchange exchange, PolicyChain chain) {
		Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> bean = this.bean;
		if (bean == null) {
			return send(exchange, chain, Map.of());
		}
		return BeanCalls.<Map<String, ?>>call(() -> bean.apply(exchange))
			.defaultIfEmpty(Map.of())
			.flatMap((extra) -> send(exchange, chain, extra));
	}

	private Mono<GatewayResponse> send(GatewayExchange exchange, PolicyChain chain, Map<String, ?> extra) {
		exchange.request()
			.header(this.header,
					this.prefix + this.key.signJws(this.protectedHeader, Json.bytes(claims(exchange, extra))));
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
