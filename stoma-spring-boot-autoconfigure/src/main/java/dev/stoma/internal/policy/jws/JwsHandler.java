package dev.stoma.internal.policy.jws;

import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;

import dev.stoma.GatewayException;
import dev.stoma.GatewayExchange;
import dev.stoma.Identity;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.policy.auth.Credentials;
import dev.stoma.internal.policy.jose.CompactJws;
import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.jose.SigningKey;
import dev.stoma.internal.policy.jose.ValidityPeriod;
import dev.stoma.internal.support.http.CallerHeaders;
import dev.stoma.spi.Admission;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.unit.DataSize;

/**
 * Runs {@code jws}.
 */
public final class JwsHandler implements Authenticator {

	private final String name;

	private final Clock clock;

	private final JwsVerifier verifier;

	private final IdentityForwarding forwarding;

	private final String header;

	private final @Nullable String payloadHeader;

	private final boolean embedded;

	private final DataSize maxBodySize;

	public JwsHandler(PolicyContext context, JwsSettings options, JwsVerifier verifier) {
		this.name = context.name();
		this.clock = context.clock();
		this.verifier = verifier;
		this.forwarding = IdentityForwarding.of(context);
		this.forwarding.keepEarlierIdentity();
		this.header = this.forwarding.credentialHeader("header-name", options.headerName(), true);
		String reserved = this.forwarding.identityHeader("forward-header-name", options.forwardHeaderName(),
				(sender) -> null);
		this.payloadHeader = options.forwardPayload() ? reserved : null;
		this.embedded = options.embedded();
		this.maxBodySize = OptionChecks.bufferSize(context::check, "max-body-size", options.maxBodySize());
	}

	@Override
	public Mono<Admission> authenticate(GatewayExchange exchange) {
		String text = Credentials.header(exchange.request(), this.header);
		if (text == null) {
			return Mono.empty();
		}
		CompactJws jws = CompactJws.parse(text);
		if (jws == null || (this.embedded && jws.payload().length == 0)) {
			throw invalid("The signature is malformed");
		}
		if (this.embedded) {
			return this.verifier.verify(jws, jws.payload(),
					(signer, keys) -> admitPayload(sender(signer), jws.payload()));
		}
		return exchange.request().body().rawBytes(this.maxBodySize).flatMap((body) -> {
			if (jws.payload().length > 0 && !Arrays.equals(jws.payload(), body)) {
				throw invalid("The signature's payload is not the body");
			}
			return this.verifier.verify(jws, body, (signer, keys) -> this.forwarding.admit(sender(signer)));
		});
	}

	private Identity sender(@Nullable SigningKey signer) {
		if (signer == null) {
			throw invalid("The signature, its key or its algorithm is not accepted");
		}
		return Identity.of(Objects.requireNonNullElse(signer.id(), this.name));
	}

	private Admission admitPayload(Identity sender, byte[] payload) {
		String bytes = new String(payload, StandardCharsets.ISO_8859_1);
		// JSON that cannot be read must not escape the check of its times.
		Map<String, Object> claims = bytes.stripLeading().startsWith("{") ? Claims.parse(payload) : Map.of();
		ValidityPeriod validity = (claims != null) ? ValidityPeriod.of(claims) : null;
		if (claims == null || validity == null || !validity.holds(this.clock.millis(), ValidityPeriod.SKEW)) {
			throw invalid("The signed payload is malformed, has expired or is not valid yet");
		}
		Admission admission = this.forwarding.admit(sender.claims(claims));
		String header = this.payloadHeader;
		if (header == null) {
			return admission;
		}
		// Control characters in JSON are only white space between its tokens.
		String value = CallerHeaders.encodeBytes(claims.isEmpty() ? bytes : bytes.replaceAll("[\\t\\r\\n]", "").trim());
		return (exchange, chain) -> admission.proceed(exchange, (admitted) -> {
			admitted.request().header(header, value);
			return chain.next(admitted);
		});
	}

	private static GatewayException invalid(String message) {
		return new GatewayException(401, "jws_invalid", message);
	}

	@Override
	public GatewayException missingCredential(GatewayExchange exchange) {
		return new GatewayException(401, "jws_missing", "A signature in the header '" + this.header + "' is required");
	}

}
