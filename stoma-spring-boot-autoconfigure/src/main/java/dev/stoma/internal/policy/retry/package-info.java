/**
 * {@code retry} buffers a small body, and repeats a failed attempt after a back-off while
 * the budget and the deadline allow.
 */
@NullMarked
package dev.stoma.internal.policy.retry;

import org.jspecify.annotations.NullMarked;
