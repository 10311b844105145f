/**
 * A shared HTTP cache, after RFC 9111.
 */
@NullMarked
package dev.stoma.policy.cache;

import org.jspecify.annotations.NullMarked;
