/**
 * The working parts of {@code oidc-login}.
 */
@NullMarked
package dev.stoma.internal.policy.login;

import org.jspecify.annotations.NullMarked;
