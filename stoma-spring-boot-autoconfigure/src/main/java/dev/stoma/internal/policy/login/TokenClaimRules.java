package dev.stoma.internal.policy.login;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Set;

import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.proc.BadJWTException;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.JWTClaimsSetVerifier;
import com.nimbusds.oauth2.sdk.id.ClientID;
import com.nimbusds.oauth2.sdk.id.Issuer;
import com.nimbusds.openid.connect.sdk.validators.LogoutTokenClaimsVerifier;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

/**
 * What the claims of ID tokens and log-out tokens must say, by the gateway's clock.
 */
final class TokenClaimRules {

	/** A log-out token is sent at once, and one that is older is taken for a replay. */
	static final Duration LOGOUT_TOKEN_AGE = Duration.ofMinutes(10);

	private static final Duration SKEW = Duration.ofSeconds(DefaultJWTClaimsVerifier.DEFAULT_MAX_CLOCK_SKEW_SECONDS);

	private final String issuer;

	private final String clientId;

	private final Clock clock;

	TokenClaimRules(String issuer, String clientId, Clock clock) {
		this.issuer = issuer;
		this.clientId = clientId;
		this.clock = clock;
	}

	/**
	 * OpenID Connect Core, 3.1.3.7. The SDK's {@code IDTokenClaimsVerifier} would read
	 * the system's clock.
	 */
	JWTClaimsSetVerifier<SecurityContext> forIdToken(@Nullable String nonce) {
		JWTClaimsSet.Builder exact = new JWTClaimsSet.Builder().issuer(this.issuer);
		if (nonce != null) {
			exact.claim("nonce", nonce);
		}
		JWTClaimsSetVerifier<SecurityContext> standard = new DefaultJWTClaimsVerifier<>(this.clientId, exact.build(),
				Set.of("sub", "iat", "exp")) {
			@Override
			protected Date currentTime() {
				return now();
			}
		};
		return (claims, context) -> {
			standard.verify(claims, context);
			require(claims.getExpirationTime() != null && StringUtils.hasText(claims.getSubject()),
					"it has no subject or no expiry");
			require(claims.getClaim("azp") == null || this.clientId.equals(claims.getClaim("azp")),
					"its 'azp' is another client");
			requireIssued(claims);
		};
	}

	/** OpenID Connect Back-Channel Logout, 2.6. */
	JWTClaimsSetVerifier<SecurityContext> forLogoutToken() {
		JWTClaimsSetVerifier<?> standard = new LogoutVerifier();
		return (claims, context) -> {
			Instant latest = requireIssued(claims).plus(LOGOUT_TOKEN_AGE).minus(SKEW.multipliedBy(2));
			// Providers that follow the first version of the standard send no exp.
			Date expiry = claims.getExpirationTime();
			standard.verify(new JWTClaimsSet.Builder(claims)
				.expirationTime((expiry != null && expiry.toInstant().isBefore(latest)) ? expiry : Date.from(latest))
				.build(), null);
		};
	}

	private Instant requireIssued(JWTClaimsSet claims) throws BadJWTException {
		Date issued = claims.getIssueTime();
		require(issued != null && !issued.toInstant().isAfter(this.clock.instant().plus(SKEW)),
				"its 'iat' is missing or in the future; compare the clocks");
		return issued.toInstant();
	}

	private static void require(boolean ok, String problem) throws BadJWTException {
		if (!ok) {
			throw new BadJWTException(problem);
		}
	}

	private Date now() {
		return Date.from(this.clock.instant());
	}

	@SuppressWarnings("unchecked")
	private final class LogoutVerifier extends LogoutTokenClaimsVerifier {

		LogoutVerifier() {
			super(new Issuer(TokenClaimRules.this.issuer), new ClientID(TokenClaimRules.this.clientId));
		}

		@Override
		protected Date currentTime() {
			return now();
		}

	}

}
