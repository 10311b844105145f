/**
 * {@code jws} verifies a compact JWS from a header, over the body or over its own
 * payload.
 */
@NullMarked
package dev.stoma.internal.policy.jws;

import org.jspecify.annotations.NullMarked;
