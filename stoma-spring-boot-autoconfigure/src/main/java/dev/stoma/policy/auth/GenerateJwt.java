package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.Template;
import dev.stoma.internal.policy.jwt.GenerateJwtHandler;
import dev.stoma.internal.policy.jwt.GenerateJwtSettings;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Mints a short-lived JWT for each request, which the upstream can trust.
 */
@WithoutMdc
public final class GenerateJwt extends PolicySpec {

	/** A JOSE algorithm that fits the key, such as {@code ES256}. Required. */
	private @Nullable String algorithm;

	/** A shared secret of at least 32 bytes: UTF-8 text, or {@code base64:...}. */
	@Secret
	private @Nullable String secret;

	/** A PEM or JWK private key: inline, or a resource location. */
	@Secret
	private @Nullable String privateKey;

	/** The {@code kid} header; by default the JWK's. */
	private @Nullable String keyId;

	/** The {@code iss} claim. */
	private @Nullable String issuer;

	/** The {@code aud} claim. */
	private @Nullable List<String> audience;

	/** The token's lifetime. It never outlives the caller's own token. */
	private Duration expiresIn = Duration.ofMinutes(5);

	/** Further claims, as literals or templates. One that is null is left out. */
	private Map<String, Template> claims = new LinkedHashMap<>();

	/** Yields claims that are merged over {@code claims}. */
	private @Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> claimsBean;

	/** The header to put the token in. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private String headerName = "Authorization";

	/** The scheme before the token; empty for a bare token. */
	private String tokenPrefix = "Bearer";

	private GenerateJwt() {
		super("generate-jwt", Priority.REQUEST_TRANSFORM);
	}

	/** Signs with this JOSE algorithm, which needs a secret or a private key. */
	public static GenerateJwt of(String algorithm) {
		GenerateJwt options = new GenerateJwt();
		options.algorithm = algorithm;
		return options;
	}

	/** Signs with a shared secret: UTF-8 text, or {@code base64:...}. */
	public GenerateJwt secret(String secret) {
		this.secret = secret;
		return this;
	}

	/** Signs with a PEM or JWK key, inline or at a resource location. */
	public GenerateJwt privateKey(String keyOrLocation) {
		this.privateKey = keyOrLocation;
		return this;
	}

	/** Sets the {@code kid} header. */
	public GenerateJwt keyId(String keyId) {
		this.keyId = keyId;
		return this;
	}

	/** Sets {@code iss}. */
	public GenerateJwt issuer(String issuer) {
		this.issuer = issuer;
		return this;
	}

	/** Sets {@code aud}. */
	public GenerateJwt audience(String... audience) {
		this.audience = List.of(audience);
		return this;
	}

	/** Gives tokens this lifetime rather than five minutes. */
	public GenerateJwt expiresIn(Duration lifetime) {
		this.expiresIn = lifetime;
		return this;
	}

	/** Adds a claim, whose value is read as by {@link Template#of}. */
	public GenerateJwt claim(String name, Object value) {
		this.claims.put(name, Template.of(value));
		return this;
	}

	/** Merges what this function yields over the other claims. It must not block. */
	public GenerateJwt claims(Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> claims) {
		this.claimsBean = claims;
		return this;
	}

	/** Puts the token in this header rather than {@code Authorization}. */
	public GenerateJwt headerName(String headerName) {
		this.headerName = headerName;
		return this;
	}

	/** Writes this scheme rather than {@code Bearer}; empty for a bare token. */
	public GenerateJwt tokenPrefix(String tokenPrefix) {
		this.tokenPrefix = tokenPrefix;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return new GenerateJwtHandler(context,
				new GenerateJwtSettings(this.algorithm, this.secret, this.privateKey, this.keyId, this.issuer,
						this.audience, this.expiresIn, this.claims, this.claimsBean, this.headerName,
						this.tokenPrefix));
	}

}
