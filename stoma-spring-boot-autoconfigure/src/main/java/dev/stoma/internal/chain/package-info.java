/**
 * Runs a route's policies and upstream. Not API.
 */
@NullMarked
package dev.stoma.internal.chain;

import org.jspecify.annotations.NullMarked;
