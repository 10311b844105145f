/**
 * {@code rate-limit} takes one permit for the caller from the store, refuses the request
 * if there is none, and reports what is left in headers.
 */
@NullMarked
package dev.stoma.internal.policy.ratelimit;

import org.jspecify.annotations.NullMarked;
