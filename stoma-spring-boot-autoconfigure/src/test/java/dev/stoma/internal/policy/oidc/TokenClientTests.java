package dev.stoma.internal.policy.oidc;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import com.nimbusds.oauth2.sdk.ClientCredentialsGrant;
import dev.stoma.GatewayResponse;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.testing.GatewayFixture;
import dev.stoma.testing.OpenIdProvider;
import dev.stoma.testing.Signing;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import static org.assertj.core.api.Assertions.assertThat;

class TokenClientTests extends GatewayFixture {

	private static final ClientSettings SECRET = new ClientSettings("web", OpenIdProvider.CLIENT_SECRET, null, null);

	private final OpenIdProvider provider = new OpenIdProvider(this.clock);

	@AfterEach
	void stopProvider() {
		this.provider.close();
	}

	/** A policy that answers with a token, or with why it got none. */
	private Policy fetching(ClientSettings settings, @Nullable String issuer) {
		return new PolicySpec("fetching", 10) {
			@Override
			public Policy assemble(PolicyContext context) {
				Duration timeout = Duration.ofSeconds(8);
				ProviderDiscovery discovery = new ProviderDiscovery(context, TokenClientTests.this.provider.url(),
						issuer, timeout);
				TokenClient client = new TokenClient(context, settings,
						discovery.metadata().map(ProviderMetadata::tokenEndpoint), timeout);
				return (exchange, chain) -> client
					.request(new ClientCredentialsGrant(), List.of("a", "b"), Map.of("audience", List.of("api")))
					.map((tokens) -> tokens.getAccessToken().getValue())
					.onErrorResume((failure) -> Mono.just(ProviderCalls.reason(failure)
							+ ((failure instanceof TokenRefusal refusal && refusal.isOfTheGrant()) ? ", for good"
									: "")))
					.map(GatewayResponse::text);
			}
		};
	}

	private void assertTokenArrives() {
		assertThat(get("/").text()).isEqualTo(this.provider.accessToken);
	}

	@Test
	void secretIsSentAsBasicAndDiscoveryIsKept() {
		start(fetching(SECRET, null));
		assertTokenArrives();
		assertTokenArrives();
		assertThat(this.provider.grants.get(0))
			.isEqualTo(Map.of("grant_type", "client_credentials", "scope", "a b", "audience", "api"));
		assertThat(this.provider.calls).hasSize(3);
	}

	@Test
	void secretIsSentInTheBodyIfTheProviderTakesNothingElse() {
		this.provider.metadata.put("token_endpoint_auth_methods_supported", List.of("client_secret_post"));
		start(fetching(SECRET, null));
		assertTokenArrives();
		assertThat(this.provider.grants.get(0)).containsKey("client_secret");
	}

	@ParameterizedTest
	@ValueSource(strings = { "RS256", "ES256", "ES384" })
	void privateKeySignsAFreshAssertionForEachCall(String algorithm) {
		start(fetching(new ClientSettings("web", null, Signing.pem(Signing.pair(algorithm).getPrivate()), "k1"), null));
		assertTokenArrives();
		advance(600);
		assertTokenArrives();
		assertThat(CompactJws.parse(this.provider.grants.get(1).get("client_assertion")).header().toJSONObject())
			.isEqualTo(Map.of("alg", algorithm, "kid", "k1"));
	}

	@Test
	void providerIsReachedAtItsInternalAddress() {
		// Another name for the same host, with a path that the provider does not serve.
		String published = this.provider.url().replace("127.0.0.1", "localhost") + "-public";
		this.provider.publishAs(published);
		start(fetching(new ClientSettings("web", null, Signing.pem(Signing.pair("ES256").getPrivate()), null),
				published));
		assertTokenArrives();
	}

	@Test
	void oauthMetadataStandsInAndOddMembersDoNoHarm() {
		this.provider.fail("/openid-configuration", 404, "");
		this.provider.metadata.put("response_types_supported", 7);
		this.provider.tokenResponse = (response) -> response
			.putAll(Map.of("token_type", "bearer", "expires_in", "60", "refresh_token", ""));
		start(fetching(SECRET, null));
		assertTokenArrives();
	}

	@Test
	void lastGoodDocumentServesThroughAnOutage() {
		this.provider.fail("/openid-configuration", 503, "");
		start(fetching(SECRET, null));
		get("/").says("the status was 503");
		this.provider.recover();
		assertTokenArrives();
		this.provider.fail("/openid-configuration", 503, "");
		advance(3600);
		assertTokenArrives();
		assertTokenArrives();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			issuer         | http://127.0.0.1/other | names another issuer
			token_endpoint | ftp://127.0.0.1/token  | is not a URL as secure as itself
			token_endpoint | no url                 | is malformed
			""")
	void faultyDocumentIsRefused(String member, String value, String reason) {
		this.provider.metadata.put(member, value);
		start(fetching(SECRET, null));
		get("/").says(reason);
		assertThat(this.provider.grants).isEmpty();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			textBlock = """
					400 | {'error':'invalid_grant','error_description':'abc'} | the token endpoint answered 400 invalid_grant, for good
					400 | {'error':'invalid_request'}                         | the token endpoint answered 400 invalid_request, for good
					400 | {'error':'invalid_client'}                          | the token endpoint answered 400 invalid_client
					401 | {'error':'unauthorized_client'}                     | the token endpoint answered 401 unauthorized_client
					429 | {'error':'eyJ.a.b'}                                 | the token endpoint answered 429 unknown_error
					400 | <html>                                              | the status was 400
					500 | {'error':'invalid_grant'}                           | the status was 500
					200 | <html>                                              | the reply is not a JSON object
					200 | {'token_type':'Bearer'}                             | the reply is not a token response, with access_token and token_type
					200 | {'token_type':'DPoP','access_token':'abc'}          | the token's type is not Bearer
					""")
	void failureIsNamedWithoutTheProvidersText(int status, String body, String reason) {
		this.provider.fail("/token", status, body);
		start(fetching(SECRET, null));
		assertThat(get("/").text()).isEqualTo(reason);
	}

	@Test
	void faultyClientOptionsStopTheStart() {
		fault(fetching(new ClientSettings(null, "s", null, null), null)).contains("client-id");
		fault(fetching(new ClientSettings("web", null, null, null), null))
			.contains("exactly one of client-secret, private-key");
		fault(fetching(new ClientSettings("web", " ", null, null), null)).contains("client-secret",
				"Must have a value");
		fault(fetching(new ClientSettings("web", null, Signing.pem(Signing.pair("EdDSA").getPrivate()), null), null))
			.contains("RSA or EC");
	}

}
