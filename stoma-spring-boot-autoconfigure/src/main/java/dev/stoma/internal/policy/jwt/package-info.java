/**
 * {@code jwt-auth} looks a token up among those already verified, and otherwise checks
 * its signature, times and claims. {@code generate-jwt} signs a token for the upstream.
 */
@NullMarked
package dev.stoma.internal.policy.jwt;

import org.jspecify.annotations.NullMarked;
