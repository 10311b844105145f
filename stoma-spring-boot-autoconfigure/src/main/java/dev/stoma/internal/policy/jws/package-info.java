/** {@code jws} verifies a compact JWS in a header, over the body or its own payload. */
@NullMarked
package dev.stoma.internal.policy.jws;

import org.jspecify.annotations.NullMarked;
