/**
 * {@code metrics-reporter} records each exchange in Micrometer when it ends, with the
 * bounded tags that {@code assign-metrics} adds.
 */
@NullMarked
package dev.stoma.internal.policy.metrics;

import org.jspecify.annotations.NullMarked;
