package dev.stoma.internal.policy.oauth2;

import java.net.URI;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.DiscoveryDocument;
import dev.stoma.internal.policy.auth.ProviderCalls;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.http.MediaType;
import org.springframework.web.reactive.function.client.WebClient;

/** Introspects a token (RFC 7662). The result is empty if it is not active. */
public final class IntrospectionClient implements Function<String, Mono<Identity>> {

	private static final Logger logger = LoggerFactory.getLogger(IntrospectionClient.class);

	private static final long WARNING_INTERVAL = 10_000;

	private final String policy;

	private final WebClient client;

	/** The endpoint, or the provider that is asked for it. */
	private final URI url;

	private final Mono<URI> endpoint;

	private final @Nullable String authorization;

	private final Duration timeout;

	private final AccessTokenRules rules;

	private final Clock clock;

	private final AtomicLong lastWarning = new AtomicLong();

	public IntrospectionClient(PolicyContext context, IntrospectionSettings options, AccessTokenRules rules) {
		this.policy = context.name();
		this.client = context.webClient();

		this.authorization = (options.clientId() == null || options.clientSecret() == null) ? null
				: "Basic " + Base64.getEncoder()
					.encodeToString((form(options.clientId()) + ":" + form(options.clientSecret()))
						.getBytes(StandardCharsets.US_ASCII));
		this.timeout = Duration.ofMillis(
				OptionChecks.positiveMillis(context::check, "introspection-timeout", options.introspectionTimeout()));
		this.rules = rules;
		this.url = (options.issuerUri() != null)
				? DiscoveryDocument.issuerUri(context, "issuer-uri", options.issuerUri()) : AuthOptionChecks
					.url(context, "introspection-url", Objects.requireNonNull(options.introspectionUrl()));
		this.endpoint = (options.issuerUri() != null) ? discover(this.url) : Mono.just(this.url);
		this.clock = context.clock();
	}

	@Override
	public Mono<Identity> apply(String token) {
		return this.endpoint.flatMap((endpoint) -> ask(endpoint, token))
			.timeout(this.timeout)
			.filter(IntrospectionClient::isActive)
			.onErrorMap(this::failed)
			.map(this::identity);
	}

	/** One fetch serves all who wait, and its result is kept for an hour. */
	private Mono<URI> discover(URI issuerUri) {
		List<String> names = Stream.concat(Stream.of(issuerUri.toString()), this.rules.statedIssuers().stream())
			.toList();
		return DiscoveryDocument.fetch(this.client, issuerUri, names)
			.map((document) -> document.endpoint("introspection_endpoint"))
			.timeout(this.timeout)
			.cache((found) -> Duration.ofHours(1), (failure) -> Duration.ofSeconds(1), () -> Duration.ZERO);
	}

	private Mono<Map<String, Object>> ask(URI endpoint, String token) {
		WebClient.RequestBodySpec request = this.client.post()
			.uri(endpoint)
			.contentType(MediaType.APPLICATION_FORM_URLENCODED);
		if (this.authorization != null) {
			request.header("Authorization", this.authorization);
		}
		// As bytes, which no codec logs.
		byte[] body = ("token=" + form(token) + "&token_type_hint=access_token").getBytes(StandardCharsets.US_ASCII);
		return ProviderCalls.json(request.bodyValue(body));
	}

	private static boolean isActive(Map<String, Object> reply) {
		if (reply.get("active") instanceof Boolean active) {
			return active;
		}
		throw new ProviderCalls.BadReply("the reply has no boolean 'active'");
	}

	private Identity identity(Map<String, Object> reply) {
		String field = Stream.of("sub", "username", "client_id")
			.filter((each) -> !Claims.name(reply.get(each)).isEmpty())
			.findFirst()
			.orElse("sub");
		Identity identity = this.rules.identity(Claims.name(reply.get(field)), reply);
		// A client may well have the same name as a user.
		return field.equals("sub") ? identity : identity.issuer(Objects.toString(identity.issuer(), "") + "#" + field);
	}

	private GatewayException failed(Throwable failure) {
		long now = this.clock.millis();
		long last = this.lastWarning.get();
		if (Math.abs(now - last) >= WARNING_INTERVAL && this.lastWarning.compareAndSet(last, now)) {
			logger.warn("Policy '{}' could not introspect a token: {}", this.policy,
					ProviderCalls.describe("introspection", this.url, failure));
		}
		return new GatewayException(502, "introspection_error", "The token could not be checked");
	}

	private static String form(String text) {
		return URLEncoder.encode(text, StandardCharsets.UTF_8);
	}

}
