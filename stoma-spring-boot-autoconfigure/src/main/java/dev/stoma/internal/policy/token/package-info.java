/**
 * What {@code jwt-auth} and {@code oauth2} both require of an access token: its location,
 * kind, issuer, audience and scopes.
 */
@NullMarked
package dev.stoma.internal.policy.token;

import org.jspecify.annotations.NullMarked;
