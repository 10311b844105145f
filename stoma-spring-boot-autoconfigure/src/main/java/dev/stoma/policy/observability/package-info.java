/**
 * Policies that report on traffic: logs, meters, timings and health.
 */
@NullMarked
package dev.stoma.policy.observability;

import org.jspecify.annotations.NullMarked;
