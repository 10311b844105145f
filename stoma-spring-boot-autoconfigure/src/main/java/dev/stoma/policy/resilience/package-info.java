/**
 * Policies that keep an upstream's failures and delays from its clients.
 */
@NullMarked
package dev.stoma.policy.resilience;

import org.jspecify.annotations.NullMarked;
