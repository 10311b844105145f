/**
 * Rebuilds the routes while the gateway runs.
 */
@NullMarked
package dev.stoma.internal.reload;

import org.jspecify.annotations.NullMarked;
