/**
 * {@code oauth2} finds an opaque token's caller by introspection, in a list or through a
 * validator. Concurrent look-ups share one call.
 */
@NullMarked
package dev.stoma.internal.policy.oauth2;

import org.jspecify.annotations.NullMarked;
