/**
 * {@code dynamic-routing} tests its rules in order. The first that holds chooses the
 * upstream, and may edit the path and headers.
 */
@NullMarked
package dev.stoma.internal.policy.routing;

import org.jspecify.annotations.NullMarked;
