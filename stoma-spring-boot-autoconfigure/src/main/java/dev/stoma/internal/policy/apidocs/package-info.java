/**
 * The working parts of {@code api-docs}.
 */
@NullMarked
package dev.stoma.internal.policy.apidocs;

import org.jspecify.annotations.NullMarked;
