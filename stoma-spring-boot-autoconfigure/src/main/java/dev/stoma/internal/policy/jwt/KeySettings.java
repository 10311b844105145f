package dev.stoma.internal.policy.jwt;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import dev.stoma.PolicyContext;
import dev.stoma.internal.policy.auth.AuthOptionChecks;
import dev.stoma.internal.policy.auth.DiscoveryDocument;
import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.jose.RemoteKeySet;
import dev.stoma.internal.policy.token.AccessTokenRules;
import dev.stoma.internal.policy.token.IssuerSettings;
import org.jspecify.annotations.Nullable;

/** Where one issuer's keys are, not yet checked. */
public record KeySettings(@Nullable String secret, @Nullable String publicKey, @Nullable String jwksUrl,
		@Nullable String issuerUri, @Nullable List<String> algorithms, Duration cacheTtl, Duration timeout) {

	public boolean isRemote() {
		return this.jwksUrl != null || this.issuerUri != null;
	}

	public JwsVerifier verifier(PolicyContext context, IssuerSettings issuer, AccessTokenRules rules) {
		String option = AuthOptionChecks.exactlyOne(context,
				Stream.of("secret", "public-key", "jwks-url", "issuer-uri")
					.map((name) -> issuer.option() + name)
					.toList(),
				this.secret, this.publicKey, this.jwksUrl, this.issuerUri);
		if (!isRemote()) {
			return new JwsVerifier(context, this.algorithms, this.secret, this.publicKey);
		}
		if (issuer.issuer() == null || issuer.audience() == null) {
			context.warn("Without " + ((issuer.issuer() == null) ? "'issuer' and " : "")
					+ "'audience', tokens that the provider issued for other applications pass too");
		}
		URI url = (this.issuerUri != null) ? DiscoveryDocument.issuerUri(context, option, this.issuerUri)
				: AuthOptionChecks.url(context, option, Objects.requireNonNull(this.jwksUrl));
		List<String> names = (this.issuerUri != null)
				? Stream.concat(Stream.of(url.toString()), rules.statedIssuers().stream()).toList() : null;
		return new JwsVerifier(context, this.algorithms,
				new RemoteKeySet(context, url, names, this.cacheTtl, this.timeout));
	}

	/** Says nothing, as the settings hold a secret. */
	@Override
	public String toString() {
		return "KeySettings";
	}

}
