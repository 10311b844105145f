/**
 * {@code client-cert-auth} takes the verified certificate from the connection or from a
 * trusted proxy, reads its names as claims, and admits it if it fits the allow list.
 */
@NullMarked
package dev.stoma.internal.policy.clientcert;

import org.jspecify.annotations.NullMarked;
