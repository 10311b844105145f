/**
 * Policies that admit, limit and steer requests.
 */
@NullMarked
package dev.stoma.policy.traffic;

import org.jspecify.annotations.NullMarked;
