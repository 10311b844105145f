package dev.stoma.policy.auth;

import java.time.Duration;
import java.util.List;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Priority;
import dev.stoma.Secret;
import dev.stoma.internal.policy.httpsignature.GenerateHttpSignatureHandler;
import dev.stoma.internal.policy.httpsignature.GenerateHttpSignatureSettings;
import dev.stoma.internal.policy.httpsignature.SignedMessage;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;

/**
 * Signs the request as the upstream will get it (RFC 9421), afresh for each attempt.
 */
@WithoutMdc
public final class GenerateHttpSignature extends SignatureSpec<GenerateHttpSignature> {

	/** The {@code keyid} parameter. Required. */
	private @Nullable String keyId;

	/** An RFC 9421 algorithm that fits the key, such as {@code ed25519}. Required. */
	private @Nullable String algorithm;

	/** A shared secret of at least 32 bytes: UTF-8 text, or {@code base64:...}. */
	@Secret
	private @Nullable String secret;

	/** A PEM or JWK private key: inline, or a resource location. */
	@Secret
	private @Nullable String privateKey;

	/** What to sign: derived components such as {@code @path}, and header names. */
	private List<String> components = SignedMessage.DEFAULT_COMPONENTS;

	/** Whether a body gets a {@code Content-Digest}, which is signed too. */
	private boolean contentDigest = true;

	/** How long the signature is valid. By default, no expiry. */
	private @Nullable Duration expires;

	/** Whether each signature has a random nonce. */
	private boolean nonce;

	private GenerateHttpSignature() {
		super("generate-http-signature", Priority.PROXY);
	}

	/** Signs under this key id and algorithm, which needs a secret or a private key. */
	public static GenerateHttpSignature of(String keyId, String algorithm) {
		GenerateHttpSignature options = new GenerateHttpSignature();
		options.keyId = keyId;
		options.algorithm = algorithm;
		return options;
	}

	/** As {@link GenerateJwt#secret}. */
	public GenerateHttpSignature secret(String secret) {
		this.secret = secret;
		return this;
	}

	/** As {@link GenerateJwt#privateKey}. */
	public GenerateHttpSignature privateKey(String keyOrLocation) {
		this.privateKey = keyOrLocation;
		return this;
	}

	/** Signs these rather than method, authority, path and query. */
	public GenerateHttpSignature components(String... components) {
		this.components = List.of(components);
		return this;
	}

	/** Sets whether a body is signed through its digest; by default it is. */
	public GenerateHttpSignature contentDigest(boolean digest) {
		this.contentDigest = digest;
		return this;
	}

	/** Has each signature expire after this long. */
	public GenerateHttpSignature expires(Duration lifetime) {
		this.expires = lifetime;
		return this;
	}

	/** Sets whether each signature has a random nonce. */
	public GenerateHttpSignature nonce(boolean nonce) {
		this.nonce = nonce;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		return new GenerateHttpSignatureHandler(context,
				new GenerateHttpSignatureSettings(check(context), this.keyId, this.algorithm, this.secret,
						this.privateKey, this.components, this.contentDigest, this.expires, this.nonce));
	}

}
