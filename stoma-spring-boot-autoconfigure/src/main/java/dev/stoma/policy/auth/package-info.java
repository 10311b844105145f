/**
 * Policies that establish who is calling, decide what they may do, and sign requests.
 */
@NullMarked
package dev.stoma.policy.auth;

import org.jspecify.annotations.NullMarked;
