/**
 * {@code latency-injection} delays a share of the requests, to test how clients cope.
 */
@NullMarked
package dev.stoma.internal.policy.latency;

import org.jspecify.annotations.NullMarked;
