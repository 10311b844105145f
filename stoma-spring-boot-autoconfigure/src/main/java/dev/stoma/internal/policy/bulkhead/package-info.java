/**
 * {@code bulkhead} takes a Resilience4j permit or refuses the request at once, and gives
 * the permit back when the response has ended.
 */
@NullMarked
package dev.stoma.internal.policy.bulkhead;

import org.jspecify.annotations.NullMarked;
