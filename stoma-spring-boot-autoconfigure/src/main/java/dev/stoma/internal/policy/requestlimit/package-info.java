/**
 * {@code request-limit} refuses a declared length over the limit at once, and counts a
 * chunked body as it streams.
 */
@NullMarked
package dev.stoma.internal.policy.requestlimit;

import org.jspecify.annotations.NullMarked;
