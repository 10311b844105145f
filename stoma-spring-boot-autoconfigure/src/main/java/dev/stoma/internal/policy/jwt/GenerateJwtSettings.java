package dev.stoma.internal.policy.jwt;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.Template;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The options of {@code generate-jwt}, not yet checked. */
public record GenerateJwtSettings(@Nullable String algorithm, @Nullable String secret, @Nullable String privateKey,
		@Nullable String keyId, @Nullable String issuer, @Nullable List<String> audience, Duration expiresIn,
		Map<String, Template> claims,
		@Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> claimsBean, String headerName,
		String tokenPrefix) {

	/** Omits the fields, which include a secret. */
	@Override
	public String toString() {
		return "GenerateJwtSettings";
	}

}
