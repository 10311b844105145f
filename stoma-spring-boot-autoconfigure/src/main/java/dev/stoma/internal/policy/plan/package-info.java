/**
 * The working parts of {@code plan}.
 */
@NullMarked
package dev.stoma.internal.policy.plan;

import org.jspecify.annotations.NullMarked;
