package dev.stoma.internal.policy.jwt;

import dev.stoma.internal.policy.jose.JwsVerifier;
import dev.stoma.internal.policy.token.AccessTokenRules;

/**
 * One source of tokens that {@code jwt-auth} accepts.
 *
 * @param rules what its tokens must say
 * @param verifier its keys
 * @param nameClaim the claim that names the caller
 */
public record TrustedIssuer(AccessTokenRules rules, JwsVerifier verifier, String nameClaim) {

}
