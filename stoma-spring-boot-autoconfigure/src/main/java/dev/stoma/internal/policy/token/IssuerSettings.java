package dev.stoma.internal.policy.token;

import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * What the tokens of one issuer must say, not yet checked.
 *
 * @param option what precedes the names of these options in a fault
 * @param issuer one {@code iss} or a list; null for any
 * @param tenants the values for <code>{tenantid}</code> in an issuer
 * @param audience one of these must be in {@code aud}
 * @param rolesClaim one claim or a list
 * @param requiredClaims by claim, the value or the list of values to accept
 */
public record IssuerSettings(String option, @Nullable Object issuer, @Nullable List<String> tenants,
		@Nullable List<String> audience, Object rolesClaim, Map<String, Object> requiredClaims) {

}
