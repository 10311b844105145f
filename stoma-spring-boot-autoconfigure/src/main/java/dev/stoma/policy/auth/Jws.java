package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.OptionalAuthenticator;
import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.jose.RemoteKeySet;
import dev.stoma.internal.policy.jws.JwsHandler;
import dev.stoma.internal.policy.jws.JwsSettings;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.Sets;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

import org.springframework.util.unit.DataSize;

/**
 * Verifies a compact JWS in a header, normally a signature over the body. It does not
 * stop replays; {@link VerifyHttpSignature} can.
 */
@WithoutMdc
public final class Jws extends PolicySpec {

	/** A shared secret of at least 32 bytes: UTF-8 text, or {@code base64:...}. */
	@Secret
	private @Nullable String secret;

	/** A PEM key or certificate, a JWK or a JWK set: inline, or a resource location. */
	private @Nullable String publicKey;

	/** Where the sender publishes its key set. */
	private @Nullable String jwksUrl;

	/** The algorithms to accept; by default all that fit the key. */
	private @Nullable List<String> algorithms;

	/** How long a fetched key set is used. */
	private Duration jwksCacheTtl = Duration.ofMinutes(5);

	/** The deadline for fetching the key set. */
	private Duration jwksTimeout = Duration.ofSeconds(10);

	/** The header that carries the JWS. */
	private String headerName = "X-JWS-Signature";

	/** What is signed. */
	private PayloadSource payloadSource = PayloadSource.BODY;

	/** Whether the upstream gets an embedded payload in a header. */
	private boolean forwardPayload;

	/** The header for the payload. A client's own is always removed. */
	@Sets(Sets.Kind.IDENTITY_HEADERS)
	private String forwardHeaderName = "X-JWS-Payload";

	/** The largest body to hold and verify. */
	private DataSize maxBodySize = DataSize.ofMegabytes(1);

	/** Whether a request with no credential passes, with no identity. */
	private boolean optional;

	private Jws() {
		super("jws", Priority.AUTHENTICATION);
	}

	/** Starts the options, which need one source of keys. */
	public static Jws create() {
		return new Jws();
	}

	/** As {@link JwtAuth#secret}. */
	public Jws secret(String secret) {
		this.secret = secret;
		return this;
	}

	/** As {@link JwtAuth#publicKey}. */
	public Jws publicKey(String keyOrLocation) {
		this.publicKey = keyOrLocation;
		return this;
	}

	/** As {@link JwtAuth#jwksUrl}. */
	public Jws jwksUrl(String url) {
		this.jwksUrl = url;
		return this;
	}

	/** As {@link JwtAuth#algorithms}. */
	public Jws algorithms(String... algorithms) {
		this.algorithms = List.of(algorithms);
		return this;
	}

	/** As {@link JwtAuth#jwksCacheTtl}. */
	public Jws jwksCacheTtl(Duration ttl) {
		this.jwksCacheTtl = ttl;
		return this;
	}

	/** As {@link JwtAuth#jwksTimeout}. */
	public Jws jwksTimeout(Duration timeout) {
		this.jwksTimeout = timeout;
		return this;
	}

	/** Reads the JWS from this header rather than {@code X-JWS-Signature}. */
	public Jws headerName(String headerName) {
		this.headerName = headerName;
		return this;
	}

	/** Says what is signed; by default the body. */
	public Jws payloadSource(PayloadSource source) {
		this.payloadSource = source;
		return this;
	}

	/** Sets whether the upstream gets an embedded payload in a header. */
	public Jws forwardPayload(boolean forward) {
		this.forwardPayload = forward;
		return this;
	}

	/** Forwards the payload in this header rather than {@code X-JWS-Payload}. */
	public Jws forwardHeaderName(String headerName) {
		this.forwardHeaderName = headerName;
		return this;
	}

	/** Holds a body of up to this size rather than 1MB. */
	public Jws maxBodySize(DataSize size) {
		this.maxBodySize = size;
		return this;
	}

	/** Sets whether a request with no credential passes, with no identity. */
	public Jws optional(boolean optional) {
		this.optional = optional;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return OptionalAuthenticator.of(authenticator(context), this.optional);
	}

	private Authenticator authenticator(PolicyContext context) {
		context.check(!this.forwardPayload || this.payloadSource == PayloadSource.EMBEDDED, "forward-payload",
				"Needs payload-source: embedded. A signed body is forwarded as the body");
		AuthOptionChecks.exactlyOne(context, List.of("secret", "public-key", "jwks-url"), this.secret, this.publicKey,
				this.jwksUrl);

		RemoteKeySet.doubtUnused(context, this.jwksUrl != null, this.jwksCacheTtl, this.jwksTimeout);
		context.doubtUnless(this.payloadSource == PayloadSource.BODY || this.maxBodySize.equals(new Jws().maxBodySize),
				"max-body-size",
				"Has no effect with payload-source: embedded, which leaves the body unsigned. Remove one of the two");
		JwsVerifier verifier = (this.jwksUrl == null)
				? new JwsVerifier(context, this.algorithms, this.secret, this.publicKey)
				: new JwsVerifier(context, this.algorithms,
						new RemoteKeySet(context, AuthOptionChecks.url(context, "jwks-url", this.jwksUrl), null,
								this.jwksCacheTtl, this.jwksTimeout));
		return new JwsHandler(context, new JwsSettings(this.headerName, this.payloadSource == PayloadSource.EMBEDDED,
				this.forwardPayload, this.forwardHeaderName, this.maxBodySize), verifier);
	}

	/** What a JWS signs. */
	public enum PayloadSource {

		/** The request's body. */
		BODY,

		/**
		 * Only the payload inside the JWS, so the signature does not cover the request.
		 */
		EMBEDDED

	}

}
