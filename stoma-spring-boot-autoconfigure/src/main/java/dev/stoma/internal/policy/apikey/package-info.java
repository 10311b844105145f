/**
 * {@code api-key-auth} reads the key from a header or a parameter, finds its caller by
 * digest or through a validator, and removes the key.
 */
@NullMarked
package dev.stoma.internal.policy.apikey;

import org.jspecify.annotations.NullMarked;
