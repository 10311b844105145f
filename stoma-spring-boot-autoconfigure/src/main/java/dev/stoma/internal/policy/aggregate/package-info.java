/**
 * The working parts of {@code aggregate}.
 */
@NullMarked
package dev.stoma.internal.policy.aggregate;

import org.jspecify.annotations.NullMarked;
