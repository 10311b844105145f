package dev.stoma.internal.policy.oidc;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import com.nimbusds.oauth2.sdk.AuthorizationGrant;
import com.nimbusds.oauth2.sdk.ErrorObject;
import com.nimbusds.oauth2.sdk.ParseException;
import com.nimbusds.oauth2.sdk.Scope;
import com.nimbusds.oauth2.sdk.TokenRequest;
import com.nimbusds.oauth2.sdk.http.HTTPRequest;
import com.nimbusds.oauth2.sdk.token.AccessTokenType;
import com.nimbusds.oauth2.sdk.util.JSONObjectUtils;
import com.nimbusds.openid.connect.sdk.token.OIDCTokens;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.internal.support.body.Json;
import net.minidev.json.JSONObject;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.WebClient;

/**
 * Asks a token endpoint for tokens. The SDK writes and reads the messages, but its own
 * HTTP client blocks, so they travel through the gateway's.
 */
public final class TokenClient {

	private final WebClient client;

	private final ClientAuthenticator authenticator;

	private final Mono<TokenEndpoint> endpoint;

	private final Duration timeout;

	/**
	 * Checks the client's options.
	 * @param endpoint yields the endpoint for each call, within a deadline of its own
	 * @param timeout the deadline of a call
	 */
	public TokenClient(PolicyContext context, ClientSettings settings, Mono<TokenEndpoint> endpoint, Duration timeout) {
		this.client = context.webClient();
		this.authenticator = new ClientAuthenticator(context, settings);
		this.endpoint = endpoint;
		this.timeout = timeout;
	}

	public String clientId() {
		return this.authenticator.clientId();
	}

	/** As the other, with no scopes or further parameters. */
	public Mono<OIDCTokens> request(AuthorizationGrant grant) {
		return request(grant, List.of(), Map.of());
	}

	/**
	 * Gives a bearer token, with any refresh token and unverified ID token. An OAuth
	 * error is a {@link TokenRefusal}; for any failure, {@link ProviderCalls#reason}
	 * gives text to log.
	 */
	public Mono<OIDCTokens> request(AuthorizationGrant grant, List<String> scopes,
			Map<String, List<String>> parameters) {
		Scope scope = scopes.isEmpty() ? null : Scope.parse(scopes);
		return this.endpoint
			.flatMap((endpoint) -> send(
					new TokenRequest(endpoint.url(), this.authenticator.at(endpoint), grant, scope, null, parameters)
						.toHTTPRequest()))
			.map(TokenClient::tokens);
	}

	private Mono<ProviderCalls.Reply> send(HTTPRequest message) {
		// As bytes, which no codec logs.
		return ProviderCalls
			.send(this.client.post()
				.uri(message.getURI())
				.headers((headers) -> message.getHeaderMap()
					.forEach((name, values) -> values.forEach((value) -> headers.add(name, value))))
				.bodyValue(message.getBody().getBytes(StandardCharsets.UTF_8)))
			.timeout(this.timeout);
	}

	private static OIDCTokens tokens(ProviderCalls.Reply reply) {
		try {
			if (reply.status() / 100 == 4 && reply.body() != null && reply.body().get("error") instanceof String) {
				ErrorObject error = ErrorObject.parse(message(reply.body()));
				throw new TokenRefusal(reply.status(), Objects.toString(error.getCode(), ""), error.getDescription());
			}
			OIDCTokens tokens = OIDCTokens.parse(message(reply.json()));
			if (!AccessTokenType.BEARER.equals(tokens.getAccessToken().getType())) {
				throw new ProviderCalls.BadReply("the token's type is not Bearer");
			}
			return tokens;
		}
		catch (ParseException | IllegalArgumentException ex) {
			// Not the SDK's message, which can quote a token.
			throw new ProviderCalls.BadReply("the reply is not a token response, with access_token and token_type");
		}
	}

	/** Some providers write null or empty text for what they do not send. */
	private static JSONObject message(Map<String, Object> json) throws ParseException {
		JSONObject message = JSONObjectUtils.parse(Json.text(json));
		message.values().removeIf((value) -> value == null || "".equals(value));
		return message;
	}

}
