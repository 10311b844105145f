/**
 * {@code fallback} drops a failed response, and gives a fixed answer or sends the request
 * to a second upstream.
 */
@NullMarked
package dev.stoma.internal.policy.fallback;

import org.jspecify.annotations.NullMarked;
