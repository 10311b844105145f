/**
 * {@code request-transform}, {@code response-transform} and {@code proxy} rename, set and
 * remove headers and query parameters.
 */
@NullMarked
package dev.stoma.internal.policy.headers;

import org.jspecify.annotations.NullMarked;
