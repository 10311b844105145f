/**
 * {@code circuit-breaker} picks the request's circuit, refuses it while that is open, and
 * otherwise records how the upstream answered. A store can share open circuits.
 */
@NullMarked
package dev.stoma.internal.policy.circuitbreaker;

import org.jspecify.annotations.NullMarked;
