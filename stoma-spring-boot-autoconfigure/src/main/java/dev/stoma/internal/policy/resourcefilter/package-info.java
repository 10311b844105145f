/**
 * {@code resource-filter} asks the upstream for a whole, uncompressed body and prunes its
 * JSON fields. A body that cannot be filtered is not sent.
 */
@NullMarked
package dev.stoma.internal.policy.resourcefilter;

import org.jspecify.annotations.NullMarked;
