/**
 * HTTP message signatures (RFC 9421). {@code verify-http-signature} checks coverage and
 * times, then the signature, then the digest, and spends the nonce last.
 * {@code generate-http-signature} signs just before each attempt is sent.
 */
@NullMarked
package dev.stoma.internal.policy.httpsignature;

import org.jspecify.annotations.NullMarked;
