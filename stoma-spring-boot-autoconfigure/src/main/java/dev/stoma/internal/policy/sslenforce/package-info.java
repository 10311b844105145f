/**
 * {@code ssl-enforce} redirects or refuses plain HTTP, and adds
 * {@code Strict-Transport-Security} over HTTPS.
 */
@NullMarked
package dev.stoma.internal.policy.sslenforce;

import org.jspecify.annotations.NullMarked;
