package dev.stoma.internal.policy.oidc;

import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

import com.nimbusds.oauth2.sdk.ParseException;
import com.nimbusds.oauth2.sdk.as.AuthorizationServerMetadata;
import com.nimbusds.oauth2.sdk.auth.ClientAuthenticationMethod;
import com.nimbusds.oauth2.sdk.util.JSONObjectUtils;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.DiscoveryDocument;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.internal.policy.auth.SingleFlight;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.WebClient;

/**
 * A provider's metadata, by OpenID Connect Discovery or else RFC 8414. It is first
 * fetched when a request needs it, so a provider that is down does not hold up the start.
 * After that, requests never wait: the last good document serves while a new one is
 * fetched.
 */
public final class ProviderDiscovery {

	private static final long TTL = Duration.ofMinutes(5).toMillis();

	private static final String END_SESSION = "end_session_endpoint";

	/** The SDK would refuse the whole document for a fault in any other member. */
	private static final Set<String> USED_MEMBERS = Set.of("issuer", "authorization_endpoint", "token_endpoint",
			"jwks_uri", END_SESSION, "token_endpoint_auth_methods_supported",
			"authorization_response_iss_parameter_supported");

	private final URI issuerUri;

	private final String issuer;

	private final Clock clock;

	private final Mono<ProviderMetadata> fetch;

	private final AtomicLong lastFetch = new AtomicLong();

	private volatile @Nullable ProviderMetadata known;

	/**
	 * Checks the options {@code issuer-uri} and {@code issuer}.
	 * @param issuerUri where the gateway reaches the provider
	 * @param issuer what the provider calls itself, if that is another address
	 * @param timeout the deadline of a fetch
	 */
	public ProviderDiscovery(PolicyContext context, @Nullable String issuerUri, @Nullable String issuer,
			Duration timeout) {
		if (issuerUri == null) {
			throw context.fault("issuer-uri", "Give the provider's address, such as https://id.example/realms/shop");
		}
		this.issuerUri = DiscoveryDocument.issuerUri(context, "issuer-uri", issuerUri);
		this.issuer = (issuer != null) ? AuthOptionChecks.text(context, "issuer", issuer) : this.issuerUri.toString();
		context.check(!this.issuer.contains("{tenantid}"), "issuer",
				"Only jwt-auth takes several tenants. Give one tenant's own address as issuer-uri");
		this.clock = context.clock();
		WebClient client = context.webClient();
		this.fetch = new SingleFlight<ProviderMetadata>().run("",
				DiscoveryDocument.fetch(client, this.issuerUri, List.of(this.issuer))
					.timeout(timeout)
					.map(this::parse)
					.doOnNext((metadata) -> {
						this.lastFetch.set(this.clock.millis());
						this.known = metadata;
					}));
	}

	/** Where the gateway reaches the provider. */
	public URI issuerUri() {
		return this.issuerUri;
	}

	/** The {@code iss} of the provider's tokens. */
	public String issuer() {
		return this.issuer;
	}

	/** The metadata. For a failure, {@link ProviderCalls#reason} gives text to log. */
	public Mono<ProviderMetadata> metadata() {
		return Mono.defer(() -> {
			ProviderMetadata metadata = this.known;
			if (metadata == null) {
				return this.fetch;
			}
			long last = this.lastFetch.get();
			long now = this.clock.millis();
			if (Math.abs(now - last) >= TTL && this.lastFetch.compareAndSet(last, now)) {
				this.fetch.onErrorComplete().subscribe();
			}
			return Mono.just(metadata);
		});
	}

	private ProviderMetadata parse(DiscoveryDocument fetched) {
		Map<String, Object> used = new HashMap<>(fetched.members());
		used.keySet().retainAll(USED_MEMBERS);
		AuthorizationServerMetadata document;
		try {
			document = AuthorizationServerMetadata.parse(JSONObjectUtils.parse(Json.text(used)));
		}
		catch (ParseException | IllegalArgumentException ex) {
			throw new ProviderCalls.BadReply("the discovery document is malformed");
		}
		URI token = checked(document.getTokenEndpointURI());
		if (token == null) {
			throw new ProviderCalls.BadReply("the discovery document has no 'token_endpoint'");
		}
		List<ClientAuthenticationMethod> methods = Objects.requireNonNullElse(document.getTokenEndpointAuthMethods(),
				List.of());
		boolean secretInBody = methods.contains(ClientAuthenticationMethod.CLIENT_SECRET_POST)
				&& !methods.contains(ClientAuthenticationMethod.CLIENT_SECRET_BASIC);
		URI keys = checked(document.getJWKSetURI());
		return new ProviderMetadata(new TokenEndpoint(fetched.reachable(token), token, secretInBody),
				(keys != null) ? fetched.reachable(keys) : null, checked(document.getAuthorizationEndpointURI()),
				checked(document.getCustomURIParameter(END_SESSION)),
				document.supportsAuthorizationResponseIssuerParam());
	}

	private @Nullable URI checked(@Nullable URI endpoint) {
		if (endpoint != null && (ProviderCalls.httpUrl(endpoint.toString()) == null
				|| (ProviderCalls.isSecure(this.issuerUri) && !ProviderCalls.isSecure(endpoint)))) {
			throw new ProviderCalls.BadReply(
					"the discovery document has an endpoint that is not a URL as secure as itself");
		}
		return endpoint;
	}

}
