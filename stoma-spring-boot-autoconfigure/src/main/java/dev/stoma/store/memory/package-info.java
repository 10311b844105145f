/**
 * Bounded stores in the gateway's own memory.
 */
@NullMarked
package dev.stoma.store.memory;

import org.jspecify.annotations.NullMarked;
