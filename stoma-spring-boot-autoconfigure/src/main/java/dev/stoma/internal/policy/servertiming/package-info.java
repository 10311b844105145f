/**
 * {@code server-timing} adds the times of the inner policies and the upstream to the
 * response, for the callers who may see them.
 */
@NullMarked
package dev.stoma.internal.policy.servertiming;

import org.jspecify.annotations.NullMarked;
