/**
 * {@code health} answers by itself, from probes of the upstreams whose result is kept for
 * a short time.
 */
@NullMarked
package dev.stoma.internal.policy.health;

import org.jspecify.annotations.NullMarked;
