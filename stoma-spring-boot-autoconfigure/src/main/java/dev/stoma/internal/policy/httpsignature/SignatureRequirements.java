package dev.stoma.internal.policy.httpsignature;

import java.time.Clock;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthErrors;
import dev.stoma.internal.policy.httpsignature.StructuredFields.Member;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.spi.OptionChecks;

/** What {@code verify-http-signature} requires of {@code Signature-Input}. */
final class SignatureRequirements {

	private static final Set<String> IN_TARGET_URI = Set.of("@authority", "@path", "@query");

	final SignatureOptions shared;

	final boolean requireDigest;

	private final List<String> required;

	private final boolean requireNonce;

	private final long maxAge;

	private final long skew;

	private final Clock clock;

	SignatureRequirements(PolicyContext context, VerifyHttpSignatureSettings options) {
		this.shared = options.shared();
		this.requireDigest = options.requireDigest();
		this.required = SignedMessage.components(context, "required-components", options.requiredComponents());
		if (this.required.isEmpty()) {
			context.warn("With no required-components, a captured signature can fit any request");
		}
		this.requireNonce = options.requireNonce();
		this.maxAge = OptionChecks.positiveMillis(context::check, "max-age", options.maxAge());
		this.skew = OptionChecks.millis(context::check, "clock-skew", options.clockSkew());
		this.clock = context.clock();
	}

	static GatewayException invalid(String message) {
		return new GatewayException(401, "signature_invalid", message);
	}

	static boolean covers(Member input, String component) {
		return Objects.requireNonNull(input.items()).contains(Member.of(component));
	}

	void check(Member input, SignedMessage message) {
		List<Member> covered = input.items();
		if (covered == null || Set.copyOf(covered).size() != covered.size()) {
			throw invalid("The signature's components must be a list without repeats");
		}
		for (String component : this.required) {
			boolean emptyQuery = component.equals("@query") && (message.query() == null || message.query().isEmpty());
			if (!emptyQuery && !covers(input, component)
					&& !(IN_TARGET_URI.contains(component) && covers(input, "@target-uri"))) {
				throw invalid("The signature must cover " + component);
			}
		}
		// Such a header would be verified, and then dropped on the way upstream.
		if (HeaderText.tokens(message.headers().apply("connection")).stream().anyMatch((name) -> covers(input, name))) {
			throw invalid("A signed header must not be named in Connection");
		}
		Object nonce = input.parameters().get("nonce");
		if ((this.requireNonce || nonce != null) && !(nonce instanceof String text && !text.isEmpty())) {
			throw invalid("The signature needs a nonce, as a string");
		}
		remainingLife(input);
	}

	/** Checks the times, and returns how long it is until the signature is too old. */
	Duration remainingLife(Member input) {
		long now = this.clock.millis();
		if (!(input.parameters().get("created") instanceof Long created)) {
			throw invalid("The signature must say when it was created");
		}
		long age = now - created * 1000;
		if (age < -this.skew || age > this.maxAge + this.skew) {
			throw invalid((age < 0) ? "The signature was created in the future" : "The signature is too old");
		}
		Object expires = input.parameters().get("expires");
		if (expires != null && !(expires instanceof Long end && now - this.skew < end * 1000)) {
			throw invalid("The signature has expired");
		}
		// The extra second covers the time that a store takes to answer.
		return Duration.ofMillis(this.maxAge + this.skew - age).plusSeconds(1);
	}

	/** Adds {@code Accept-Signature} (RFC 9421, section 5.1). */
	GatewayException challenge(GatewayException refusal, boolean hasBody) {
		List<Member> components = Stream
			.concat(this.required.stream(),
					(hasBody && this.requireDigest) ? Stream.of(SignedMessage.DIGEST) : Stream.empty())
			.distinct()
			.map(Member::of)
			.toList();
		Map<String, Object> parameters = new LinkedHashMap<>(Map.of("created", true));
		if (this.requireNonce) {
			parameters.put("nonce", GenerateHttpSignatureHandler.randomNonce());
		}
		return AuthErrors.withHeader(refusal, "Accept-Signature",
				this.shared.labelOrDefault() + "=" + new Member(components, parameters));
	}

}
