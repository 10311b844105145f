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
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.internal.policy.login.LoginSettings;
import dev.stoma.internal.policy.login.OidcLoginHandler;
import dev.stoma.internal.policy.oidc.ClientSettings;
import dev.stoma.internal.policy.oidc.OidcSdk;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Logs browsers in at an OpenID provider. The gateway keeps the tokens and gives the
 * browser only a cookie. It needs {@code com.nimbusds:oauth2-oidc-sdk}.
 */
@WithoutMdc
public final class OidcLogin extends PolicySpec {

	private static final Duration DEFAULT_IDLE_TIMEOUT = Duration.ofMinutes(30);

	/** The provider, whose endpoints are found by OpenID discovery. Required. */
	private @Nullable String issuerUri;

	/** The provider's {@code iss}, if the gateway reaches it at another address. */
	private @Nullable String issuer;

	/** The id under which the provider knows the gateway. Required. */
	private @Nullable String clientId;

	/** The client's secret. */
	@Secret
	private @Nullable String clientSecret;

	/**
	 * In place of a secret, an RSA or EC key for private_key_jwt: PEM or JWK, inline or a
	 * resource location.
	 */
	@Secret
	private @Nullable String privateKey;

	/** The {@code kid} of the private key; by default the JWK's. */
	private @Nullable String keyId;

	/** The scopes to ask for; {@code openid} is always among them. */
	private List<String> scopes = List.of("openid", "profile", "email");

	/** Further parameters for the provider's log-in page, such as {@code audience}. */
	private Map<String, String> authorizationParameters = new LinkedHashMap<>();

	/** Where the policy's own paths are, such as {@code /auth/callback}. */
	private String pathPrefix = "/auth";

	/** Where the browser goes after a log-out. */
	private String postLogoutPath = "/";

	/**
	 * Whether the provider's log-out URL carries the ID token, as some providers demand.
	 */
	private boolean idTokenHint;

	/**
	 * Other origins whose pages may use the user's session to send write requests and to
	 * open WebSockets.
	 */
	private List<String> allowedOrigins = List.of();

	/**
	 * Encrypts sessions in a shared store: at least 32 bytes. Of several, the first
	 * encrypts and all decrypt.
	 */
	@Secret
	private @Nullable List<String> sessionSecret;

	/** How long a session lasts without a request. */
	private Duration idleTimeout = DEFAULT_IDLE_TIMEOUT;

	/** How long a session lasts at most. */
	private Duration maxAge = Duration.ofHours(12);

	/** The deadline of each call to the provider. */
	private Duration providerTimeout = Duration.ofSeconds(10);

	/** The claim that names the caller. */
	private String nameClaim = "sub";

	/**
	 * The claim that holds the roles, in the ID token or the access token: a name, or a
	 * dotted path.
	 */
	private String rolesClaim = "roles";

	/** Claims to send upstream, each with the name of its header. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private Map<String, String> forwardClaims = new LinkedHashMap<>();

	/** Whether the upstream gets the access token, as {@code Authorization: Bearer}. */
	private boolean forwardToken = true;

	/** Whether a request with no session passes, with no identity. */
	private boolean optional;

	private OidcLogin() {
		super("oidc-login", Priority.AUTHENTICATION);
	}

	/** Logs in at this provider as this client, which needs a secret or a private key. */
	public static OidcLogin of(String issuerUri, String clientId) {
		OidcLogin options = new OidcLogin();
		options.issuerUri = issuerUri;
		options.clientId = clientId;
		return options;
	}

	/**
	 * Expects this {@code iss}, for a provider that is reached at an internal address.
	 */
	public OidcLogin issuer(String issuer) {
		this.issuer = issuer;
		return this;
	}

	/** Authenticates to the provider with this secret. */
	public OidcLogin clientSecret(String clientSecret) {
		this.clientSecret = clientSecret;
		return this;
	}

	/**
	 * Authenticates by {@code private_key_jwt} with a PEM or JWK key, inline or at a
	 * resource location.
	 */
	public OidcLogin privateKey(String privateKey) {
		this.privateKey = privateKey;
		return this;
	}

	/** Names the private key by this {@code kid}. */
	public OidcLogin keyId(String keyId) {
		this.keyId = keyId;
		return this;
	}

	/**
	 * Asks for {@code openid} and these, rather than {@code profile} and {@code email}.
	 */
	public OidcLogin scopes(String... scopes) {
		this.scopes = List.of(scopes);
		return this;
	}

	/** Adds a parameter to the request for the provider's log-in page. */
	public OidcLogin authorizationParameter(String name, String value) {
		this.authorizationParameters.put(name, value);
		return this;
	}

	/** Serves the policy's own paths here rather than under {@code /auth}. */
	public OidcLogin pathPrefix(String pathPrefix) {
		this.pathPrefix = pathPrefix;
		return this;
	}

	/** Sends the browser here after a log-out, rather than to {@code /}. */
	public OidcLogin postLogoutPath(String postLogoutPath) {
		this.postLogoutPath = postLogoutPath;
		return this;
	}

	/** Sets whether the provider's log-out URL carries the ID token; by default not. */
	public OidcLogin idTokenHint(boolean idTokenHint) {
		this.idTokenHint = idTokenHint;
		return this;
	}

	/** Lets pages of these origins write and open WebSockets as the user. */
	public OidcLogin allowedOrigins(String... allowedOrigins) {
		this.allowedOrigins = List.of(allowedOrigins);
		return this;
	}

	/** Encrypts sessions with the first of these, and decrypts with all. */
	public OidcLogin sessionSecret(String... sessionSecret) {
		this.sessionSecret = List.of(sessionSecret);
		return this;
	}

	/** Ends a session after this long without a request, rather than 30 minutes. */
	public OidcLogin idleTimeout(Duration idleTimeout) {
		this.idleTimeout = idleTimeout;
		return this;
	}

	/** Ends a session this long after the log-in, rather than 12 hours. */
	public OidcLogin maxAge(Duration maxAge) {
		this.maxAge = maxAge;
		return this;
	}

	/** Gives a call to the provider this long rather than ten seconds. */
	public OidcLogin providerTimeout(Duration providerTimeout) {
		this.providerTimeout = providerTimeout;
		return this;
	}

	/** Names the caller by this claim rather than {@code sub}. */
	public OidcLogin nameClaim(String nameClaim) {
		this.nameClaim = nameClaim;
		return this;
	}

	/** Reads roles from this claim or dotted path rather than {@code roles}. */
	public OidcLogin rolesClaim(String rolesClaim) {
		this.rolesClaim = rolesClaim;
		return this;
	}

	/** Sends a claim upstream in a header, which clients then cannot send. */
	public OidcLogin forwardClaim(String claim, String header) {
		this.forwardClaims.put(claim, header);
		return this;
	}

	/** Sets whether the upstream gets the access token; by default it does. */
	public OidcLogin forwardToken(boolean forwardToken) {
		this.forwardToken = forwardToken;
		return this;
	}

	/** Sets whether a request with no session passes, with no identity. */
	public OidcLogin optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		OidcSdk.require(context);
		context.doubtUnless(
				this.idleTimeout.equals(DEFAULT_IDLE_TIMEOUT) || this.idleTimeout.compareTo(this.maxAge) <= 0,
				"idle-timeout", "Has no effect, as max-age ends a session first. Raise max-age, or remove this");
		LoginSettings settings = new LoginSettings(this.issuerUri, this.issuer,
				new ClientSettings(this.clientId, this.clientSecret, this.privateKey, this.keyId), this.scopes,
				new LinkedHashMap<>(this.authorizationParameters), this.pathPrefix, this.postLogoutPath,
				this.idTokenHint, this.allowedOrigins, this.sessionSecret, this.idleTimeout, this.maxAge,
				this.providerTimeout, this.nameClaim, this.rolesClaim);
		return OptionalAuthenticator.of(new OidcLoginHandler(context, settings, this.forwardClaims, this.forwardToken),
				this.optional);
	}

}
