package dev.stoma.internal.policy.httpsignature;

import java.time.Duration;
import java.util.List;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** The options of {@code verify-http-signature}. */
public record VerifyHttpSignatureSettings(SignatureOptions shared, List<SenderKey> keys,
		@Nullable Function<String, Mono<SenderKey>> keyResolverBean, List<String> requiredComponents,
		boolean requireDigest, boolean requireNonce, Duration maxAge, Duration clockSkew) {

}
