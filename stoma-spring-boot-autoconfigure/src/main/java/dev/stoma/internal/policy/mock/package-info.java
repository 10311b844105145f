/**
 * {@code mock} answers in place of the upstream, after an optional delay.
 */
@NullMarked
package dev.stoma.internal.policy.mock;

import org.jspecify.annotations.NullMarked;
