/**
 * Keys and signatures, on Nimbus: reading PEM and JWK text, fetching and refreshing key
 * sets, and verifying a compact JWS.
 */
@NullMarked
package dev.stoma.internal.policy.jose;

import org.jspecify.annotations.NullMarked;
