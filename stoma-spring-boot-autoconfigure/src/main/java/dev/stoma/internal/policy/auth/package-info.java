/**
 * What the authentication policies share: finding a credential, reading claims, calling
 * providers and beans within a deadline, and the 401s.
 */
@NullMarked
package dev.stoma.internal.policy.auth;

import org.jspecify.annotations.NullMarked;
