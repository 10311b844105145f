/**
 * What the resilience policies share: Resilience4j instances by route and by key,
 * replayable bodies, and deadlines.
 */
@NullMarked
package dev.stoma.internal.policy.resilience;

import org.jspecify.annotations.NullMarked;
