/**
 * {@code upstream-token} puts a token from the provider on the request, fetching one only
 * when it has none that is fresh. {@code token-relay} does the same with the token of a
 * Spring Security log-in.
 */
@NullMarked
package dev.stoma.internal.policy.upstreamtoken;

import org.jspecify.annotations.NullMarked;
