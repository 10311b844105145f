/**
 * {@code interrupt} answers a request by itself when a condition holds.
 */
@NullMarked
package dev.stoma.internal.policy.interrupt;

import org.jspecify.annotations.NullMarked;
