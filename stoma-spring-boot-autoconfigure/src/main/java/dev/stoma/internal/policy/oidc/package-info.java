/**
 * The gateway as a client of an OAuth 2 or OpenID provider. All but {@code OidcSdk} and
 * {@code ClientSettings} need the optional oauth2-oidc-sdk.
 */
@NullMarked
package dev.stoma.internal.policy.oidc;

import org.jspecify.annotations.NullMarked;
