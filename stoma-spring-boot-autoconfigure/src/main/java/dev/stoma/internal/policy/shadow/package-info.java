/**
 * {@code traffic-shadow} copies a share of the requests, without their credentials, to a
 * second upstream. The client never waits for a copy.
 */
@NullMarked
package dev.stoma.internal.policy.shadow;

import org.jspecify.annotations.NullMarked;
