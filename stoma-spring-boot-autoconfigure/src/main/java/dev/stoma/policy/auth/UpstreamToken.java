package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.oidc.ClientSettings;
import dev.stoma.internal.policy.oidc.OidcSdk;
import dev.stoma.internal.policy.upstreamtoken.UpstreamTokenHandler;
import dev.stoma.spi.OptionChecks;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Gets an access token from an OAuth 2 provider and sends it upstream: the gateway's own
 * by client credentials, or one in exchange for the caller's (RFC 8693). It needs
 * {@code com.nimbusds:oauth2-oidc-sdk}.
 */
@WithoutMdc
public final class UpstreamToken extends PolicySpec {

	/** The provider, whose token endpoint is found by discovery. */
	private @Nullable String issuerUri;

	/** What the provider calls itself, if the gateway reaches it by another address. */
	private @Nullable String issuer;

	/** The token endpoint, in place of issuer-uri. */
	private @Nullable String tokenUrl;

	/** The gateway's client id at the provider. Required. */
	private @Nullable String clientId;

	/** The gateway's client secret. */
	@Secret
	private @Nullable String clientSecret;

	/**
	 * A PEM or JWK private key for private_key_jwt, in place of the secret: inline, or a
	 * resource location.
	 */
	@Secret
	private @Nullable String privateKey;

	/** The kid of the private key; by default the JWK's. */
	private @Nullable String keyId;

	/** How the token is obtained. */
	private Grant grant = Grant.CLIENT_CREDENTIALS;

	/** The scopes to ask for. */
	private @Nullable List<String> scopes;

	/** The audience to ask for. */
	private @Nullable String audience;

	/** The resource to ask for (RFC 8707). */
	private @Nullable String resource;

	/** The header to put the token in, after Bearer. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private String headerName = "Authorization";

	/** The deadline for each call to the provider. */
	private Duration timeout = Duration.ofSeconds(10);

	private UpstreamToken() {
		// Inside retry, and inside fallback, whose upstream must not get the token.
		super("upstream-token", Priority.PROXY - 1);
	}

	/**
	 * Starts the options for this client, which needs a provider and a secret or a
	 * private key.
	 */
	public static UpstreamToken of(String clientId) {
		UpstreamToken options = new UpstreamToken();
		options.clientId = clientId;
		return options;
	}

	/** Finds the token endpoint in this provider's metadata. */
	public UpstreamToken issuerUri(String issuerUri) {
		this.issuerUri = issuerUri;
		return this;
	}

	/** Says what the provider calls itself, if that is not its {@link #issuerUri}. */
	public UpstreamToken issuer(String issuer) {
		this.issuer = issuer;
		return this;
	}

	/** Uses this token endpoint, without discovery. */
	public UpstreamToken tokenUrl(String tokenUrl) {
		this.tokenUrl = tokenUrl;
		return this;
	}

	/** Authenticates the gateway by this secret. */
	public UpstreamToken clientSecret(String clientSecret) {
		this.clientSecret = clientSecret;
		return this;
	}

	/**
	 * Authenticates the gateway by {@code private_key_jwt}, with this key or its
	 * location.
	 */
	public UpstreamToken privateKey(String privateKey) {
		this.privateKey = privateKey;
		return this;
	}

	/** Sets the private key's {@code kid}. */
	public UpstreamToken keyId(String keyId) {
		this.keyId = keyId;
		return this;
	}

	/** Obtains the token by this grant rather than by client credentials. */
	public UpstreamToken grant(Grant grant) {
		this.grant = grant;
		return this;
	}

	/** Asks for these scopes. */
	public UpstreamToken scopes(String... scopes) {
		this.scopes = List.of(scopes);
		return this;
	}

	/** Asks for this audience. */
	public UpstreamToken audience(String audience) {
		this.audience = audience;
		return this;
	}

	/** Asks for this resource (RFC 8707). */
	public UpstreamToken resource(String resource) {
		this.resource = resource;
		return this;
	}

	/** Sends the token in this header rather than {@code Authorization}. */
	public UpstreamToken headerName(String headerName) {
		this.headerName = headerName;
		return this;
	}

	/** Gives a call to the provider this long rather than ten seconds. */
	public UpstreamToken timeout(Duration timeout) {
		this.timeout = timeout;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OidcSdk.require(context);
		AuthOptionChecks.exactlyOne(context, List.of("issuer-uri", "token-url"), this.issuerUri, this.tokenUrl);
		context.doubtUnless(this.issuer == null || this.issuerUri != null, "issuer",
				"Has no effect with token-url. Remove it");
		Map<String, List<String>> parameters = new LinkedHashMap<>();
		if (this.audience != null) {
			parameters.put("audience", List.of(AuthOptionChecks.text(context, "audience", this.audience)));
		}
		if (this.resource != null) {
			parameters.put("resource", List.of(AuthOptionChecks.text(context, "resource", this.resource)));
		}
		return new UpstreamTokenHandler(context,
				new UpstreamTokenHandler.Settings(this.issuerUri, this.issuer, this.tokenUrl,
						new ClientSettings(this.clientId, this.clientSecret, this.privateKey, this.keyId),
						this.grant == Grant.TOKEN_EXCHANGE, AuthOptionChecks.names(context, "scopes", this.scopes),
						parameters, OptionChecks.editableHeader(context::check, "header-name", this.headerName),
						Duration.ofMillis(OptionChecks.positiveMillis(context::check, "timeout", this.timeout))));
	}

	/** How the token is obtained. */
	public enum Grant {

		/** One token of the gateway's own serves all callers. */
		CLIENT_CREDENTIALS,

		/**
		 * Each caller's bearer token is exchanged for one that is meant for the upstream.
		 */
		TOKEN_EXCHANGE

	}

}
