/**
 * {@code override-method} lets a POST stand for another method, if that method would
 * reach the same route.
 */
@NullMarked
package dev.stoma.internal.policy.overridemethod;

import org.jspecify.annotations.NullMarked;
