package dev.stoma.testing;

import java.net.URI;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.security.KeyPair;
import java.time.Clock;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRequest;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * An OpenID provider on loopback, as strict as a good one: it checks the client, PKCE and
 * the redirect URI, and its codes and refresh tokens are single-use. It does not use the
 * SDK that the gateway uses.
 */
public final class OpenIdProvider implements AutoCloseable {

	public static final String CLIENT_ID = "web";

	public static final String CLIENT_SECRET = "s3cret: with+odd&signs";

	/** The discovery document. */
	public final Map<String, Object> metadata = new ConcurrentHashMap<>();

	/** The forms that the token endpoint got. */
	public final List<Map<String, String>> grants = new CopyOnWriteArrayList<>();

	/** The paths that were asked for. */
	public final List<String> calls = new CopyOnWriteArrayList<>();

	/** Every code and token given out. */
	public final List<String> issued = new CopyOnWriteArrayList<>();

	/** Edits the claims of each ID token. */
	public volatile Consumer<Map<String, Object>> idClaims = (claims) -> {
	};

	/** Edits the claims of each access token. */
	public volatile Consumer<Map<String, Object>> accessClaims = this.idClaims;

	/** Edits each token response. */
	public volatile Consumer<Map<String, Object>> tokenResponse = this.idClaims;

	/** The key pair in the key set. */
	public volatile KeyPair keys = Signing.pair("ES256");

	/** The last access token given out. */
	public volatile String accessToken = "";

	private final Map<String, Map<String, String>> codes = new ConcurrentHashMap<>();

	private final Map<String, Map<String, String>> refreshTokens = new ConcurrentHashMap<>();

	private final Map<String, Answer> failures = new ConcurrentHashMap<>();

	private final Clock clock;

	private final DisposableServer server;

	private volatile String issuer;

	private volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);

	public OpenIdProvider(Clock clock) {
		this.clock = clock;
		this.server = HttpServer.create()
			.host("127.0.0.1")
			.port(0)
			.handle((request, response) -> request.receive()
				.aggregate()
				.asString()
				.defaultIfEmpty("")
				.map((body) -> answer(request, body))
				.delayUntil((answer) -> request.fullPath().endsWith("/token") ? Mono.fromFuture(this.gate, true)
						: Mono.empty())
				.flatMap((answer) -> response.status(answer.status)
					.header("content-type", "application/json")
					.sendString(Mono.just(answer.body))
					.then()))
			.bindNow();
		publishAs(url());
	}

	/** Where it listens, which is also its issuer by default. */
	public String url() {
		return "http://127.0.0.1:" + this.server.port() + "/realm";
	}

	/** Takes another name, as a provider behind a proxy does. */
	public void publishAs(String issuer) {
		this.issuer = issuer;
		this.metadata.putAll(Map.of("issuer", issuer, "authorization_endpoint", issuer + "/authorize", "token_endpoint",
				issuer + "/token", "jwks_uri", issuer + "/keys", "end_session_endpoint", issuer + "/logout",
				"authorization_response_iss_parameter_supported", true));
	}

	/** Answers so on paths that end like this, until {@link #recover()}. */
	public void fail(String path, int status, String body) {
		this.failures.put(path, new Answer(status, Signing.json(body)));
	}

	public void recover() {
		this.failures.clear();
	}

	/** Keeps the token endpoint's answers back until the result is completed. */
	public CompletableFuture<Void> hold() {
		this.gate = new CompletableFuture<>();
		return this.gate;
	}

	public void revokeRefreshTokens() {
		this.refreshTokens.clear();
	}

	/**
	 * Logs a user in at the address to which the gateway redirected.
	 * @return the address to which the browser goes back
	 */
	public String authorize(String location, String user, String sessionId) {
		Map<String, String> asked = parameters(URI.create(location).getRawQuery());
		assertThat(location).startsWith(this.issuer + "/authorize?");
		assertThat(asked).containsEntry("response_type", "code")
			.containsEntry("client_id", CLIENT_ID)
			.containsEntry("code_challenge_method", "S256")
			.containsKeys("state", "nonce", "code_challenge");
		assertThat(asked.get("scope").split(" ")).contains("openid");
		asked.putAll(Map.of("sub", user, "sid", sessionId));
		String code = issue("code-" + UUID.randomUUID());
		this.codes.put(code, asked);
		return asked.get("redirect_uri") + "?code=" + code + "&state=" + asked.get("state") + "&iss="
				+ URLEncoder.encode(this.issuer, StandardCharsets.UTF_8);
	}

	/**
	 * A log-out token that names nobody until the edit adds {@code sid} or {@code sub}.
	 */
	public String logoutToken(Consumer<Map<String, Object>> edit) {
		return token(Map.of("aud", CLIENT_ID, "events",
				Map.of("http://schemas.openid.net/event/backchannel-logout", Map.of())), edit);
	}

	/** Reads a query or a form. */
	public static Map<String, String> parameters(String text) {
		Map<String, String> parameters = new HashMap<>();
		for (String pair : text.split("&")) {
			String[] parts = pair.split("=", 2);
			parameters.put(parts[0], (parts.length > 1) ? URLDecoder.decode(parts[1], StandardCharsets.UTF_8) : "");
		}
		return parameters;
	}

	private Answer answer(HttpServerRequest request, String body) {
		String path = request.fullPath();
		this.calls.add(path);
		for (Map.Entry<String, Answer> failure : this.failures.entrySet()) {
			if (path.endsWith(failure.getKey())) {
				return failure.getValue();
			}
		}
		return switch (path) {
			case "/realm/.well-known/openid-configuration", "/.well-known/oauth-authorization-server/realm" ->
				new Answer(200, Json.text(this.metadata));
			case "/realm/keys" -> new Answer(200, Signing.keySet(Signing.jwk(this.keys, "'kid':'" + keyId() + "'")));
			case "/realm/token" -> grant(parameters(body), request.requestHeaders().get("authorization"));
			default -> new Answer(404, "");
		};
	}

	private Answer grant(Map<String, String> form, @Nullable String authorization) {
		this.grants.add(form);
		if (!isClient(form, authorization)) {
			return new Answer(401, "{\"error\":\"invalid_client\"}");
		}
		Map<String, String> login = switch (form.get("grant_type")) {
			case "authorization_code" -> redeem(form);
			case "refresh_token" -> this.refreshTokens.remove(form.get("refresh_token"));
			default -> Map.of("sub", CLIENT_ID, "scope", form.getOrDefault("scope", ""));
		};
		if (login == null) {
			// As some providers do, it quotes what it refuses.
			return new Answer(400, Json.text(Map.of("error", "invalid_grant", "error_description", form.toString())));
		}
		this.accessToken = token(Map.of("aud", "api", "sub", login.get("sub"), "scope", login.get("scope")),
				this.accessClaims);
		Map<String, Object> response = new HashMap<>(
				Map.of("token_type", "Bearer", "access_token", this.accessToken, "expires_in", 300));
		if (login.containsKey("sid")) {
			String refreshToken = issue("refresh-" + UUID.randomUUID());
			this.refreshTokens.put(refreshToken, login);
			response.put("refresh_token", refreshToken);
			response.put("id_token", token(Map.of("aud", CLIENT_ID, "sub", login.get("sub"), "sid", login.get("sid"),
					"nonce", login.get("nonce"), "email", login.get("sub") + "@shop.test"), this.idClaims));
		}
		this.tokenResponse.accept(response);
		return new Answer(200, Json.text(response));
	}

	private @Nullable Map<String, String> redeem(Map<String, String> form) {
		Map<String, String> asked = this.codes.remove(form.get("code"));
		return (asked != null && asked.get("redirect_uri").equals(form.get("redirect_uri"))
				&& asked.get("code_challenge")
					.equals(Signing.encode(Signing.digest("SHA-256", form.get("code_verifier"))))) ? asked : null;
	}

	/** An assertion must be signed with {@link Signing#pair}. */
	private boolean isClient(Map<String, String> form, @Nullable String authorization) {
		String assertion = form.get("client_assertion");
		if (assertion == null) {
			return (authorization != null)
					? authorization.equals("Basic " + Signing.base64(
							Signing.bytes(CLIENT_ID + ":" + URLEncoder.encode(CLIENT_SECRET, StandardCharsets.UTF_8))))
					: CLIENT_ID.equals(form.get("client_id")) && CLIENT_SECRET.equals(form.get("client_secret"));
		}
		String[] parts = assertion.split("\\.");
		Map<String, Object> claims = Claims.parse(Base64.getUrlDecoder().decode(parts[1]));
		return Signing.verifies(Claims.parse(Base64.getUrlDecoder().decode(parts[0])).get("alg").toString(),
				parts[0] + "." + parts[1], Base64.getUrlDecoder().decode(parts[2]))
				&& "urn:ietf:params:oauth:client-assertion-type:jwt-bearer".equals(form.get("client_assertion_type"))
				&& Arrays.asList(claims.get("iss"), claims.get("sub"), claims.get("aud"))
					.equals(List.of(CLIENT_ID, CLIENT_ID, this.issuer + "/token"))
				&& ((Number) claims.get("exp")).longValue() > this.clock.instant().getEpochSecond()
				&& claims.containsKey("jti");
	}

	private String token(Map<String, Object> own, Consumer<Map<String, Object>> edit) {
		long now = this.clock.instant().getEpochSecond();
		Map<String, Object> claims = new HashMap<>(
				Map.of("iss", this.issuer, "iat", now, "exp", now + 300, "jti", UUID.randomUUID().toString()));
		claims.putAll(own);
		edit.accept(claims);
		return issue(Signing.jws("ES256", this.keys, ",'kid':'" + keyId() + "'", Json.text(claims)));
	}

	private int keyId() {
		return this.keys.getPublic().hashCode();
	}

	private String issue(String token) {
		this.issued.add(token);
		return token;
	}

	@Override
	public void close() {
		this.gate.complete(null);
		this.server.disposeNow();
	}

	private record Answer(int status, String body) {
	}

}
